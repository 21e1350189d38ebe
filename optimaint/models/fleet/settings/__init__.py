"""What a study says, checked: equipment, logistics, weather and the start."""
