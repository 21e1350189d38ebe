"""The parameters that several fits share, as `help` shows them."""

from optimaint.base.docstrings import describing

described = describing("""
    path : str or Path
        CSV, TSV, text columns, JSON or a workbook. Columns are found by their headings. An option
        that names one gives its heading, or its number as text, such as "1" for the first.
    reading : Reading, str or Path, optional
        How to read the record, or the file that says so. The fit then guesses nothing. Beside it,
        only the options that choose rows or say how the file is stored may be given.
    time : str, optional
        The column of ages or dates.
    event : str, optional
        The column of events.
    item : str, optional
        The column of the items' names.
    failure : str or list of str, optional
        The events that are failures, if their words do not tell.
    suspension : str or list of str, optional
        The events that end a life without a failure.
    ignore : str or list of str, optional
        The events that renew nothing.
    events_file : str or Path, optional
        A second file, if the events are kept apart from the inspections.
    layout : str, optional
        The kind of record: "lives", "histories", "events", "totals", "outages", "readings" or
        "inspections". By default, as it looks.
    since : date, str or float, optional
        When the record begins. An item with no earlier entry is taken to be new then.
    until : date, str or float, optional
        When the record ends. By default, at its last entry.
    entry : str, optional
        The column of the ages at which observation starts.
    last_sound : str, optional
        The column of the ages at which failed items were last seen sound.
    covariates : str or list of str, optional
        Their columns, or an empty list for none. By default, the measurements in the file.
    installed : str, optional
        The column of the dates on which the items were new.
    end : str, optional
        The column of the ends of outages.
    count : str, optional
        The column of how many items each row stands for.
    duration : str, optional
        The column of the jobs' durations.
    cost : str, optional
        The column of the jobs' costs.
    component : str, optional
        The one component to fit, by its name in the log and in the study.
    component_column : str, optional
        The column of the components' names.
    as_new : float, optional
        The reading when new, for an indicator that falls with wear. Its fall is then what counts.
    time_unit : str, optional
        The file's unit of time if it does not state one: from seconds to years, "1000 hours", or
        a count such as "km".
    missing : str, optional
        One more number that stands for no value, as in "-999".
    where : str or list of str, optional
        Use only the rows that match, each as "COLUMN=ENTRY".
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates like 01/02/2020, if the file does not settle it.
    decimal : {"point", "comma"}, optional
        For numbers like 1,234, if the file does not settle it.
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The encoding of a text file, such as "cp1251". By default it is detected.
""")
