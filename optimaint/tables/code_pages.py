"""Tells Chinese, Arabic and Thai from a few words, which is too little for a general detector."""

import re

_BOTH = (
    "的一是不了在有人大中上下出入年月日分秒天小工作生成用行自同方法定本高低前后水火力心手文名"
    "字序位置部件品型式程度量值次代公司站台房室池管道路器具械泵油液汽流磨耗裂漏堵塞故障停止失效"
    "修理保更正常完好使命期限始束原因果格明目内外主要全新老化交安拆除清洗整查巡防性非未已无否合"
    "金材料元班人零配控制系表面承轮片子皮筒缸床空冷加送起重障率平均最等第和或及其它存活累事"
)
_CHINESE = {
    "cp950": _BOTH + "設備時間數狀態運轉編號機電壓溫維護養檢測試驗換類別稱記錄單項處異損壞開關結"
    "發現動報廢費價額計劃預緊軸閥馬達風產線廠區車輛齒統組週為個這來後內無輪長壽況註說況負責員",
    "gb18030": _BOTH + "设备时间数状态运转编号机电压温维护养检测试验换类别称记录单项处异损坏开关"
    "结发现动报废费价额计划预紧轴阀马达风产线厂区车辆齿统组周为个这来长寿况注说负责员",
}
_THAI_MISPLACED = re.compile(
    "(?<![ก-ฮ])[\u0e31\u0e34-\u0e3a\u0e47]"  # a vowel mark sits on a consonant
    "|(?<![ก-ฮ\u0e31\u0e34-\u0e39])[\u0e48-\u0e4c]"  # a tone mark too, or on its vowel
    "|[เ-ไ](?![ก-ฮ])|(?<![ก-\u0e4c])[ะาำ]|[ฃฅฦ๏๚๛\u0e3a\u0e4d\u0e4e]"
)
_SIGNS = re.compile("[\0-\x7f\xa0°–—‘’“”…，。、：；（）،؛؟]")

NAMES = (*_CHINESE, "cp1256", "cp874")


def recognise(words: bytes) -> str | None:
    """The code page under which the words are plainly of one of these languages, if any."""
    words = b" ".join(dict.fromkeys(re.split(rb"[\0-?]+", words)))  # each once, however often used
    texts = {name: words.decode(name, "replace") for name in NAMES}
    letters = {name: _SIGNS.sub("", text) for name, text in texts.items()}
    best = max(_CHINESE, key=lambda name: _share(letters[name], _CHINESE[name]))
    common = set(letters[best]) & set(_CHINESE[best])
    if len(common) >= 3 and _share(letters[best], _CHINESE[best]) >= 0.4:
        return best
    if _is_arabic(texts["cp1256"], letters["cp1256"]):
        return "cp1256"
    return "cp874" if _is_thai(texts["cp874"], letters["cp874"]) else None


def _share(letters: str, among: str) -> float:
    return sum(map(set(among).__contains__, letters)) / max(1, len(letters))


def _is_arabic(text: str, letters: str) -> bool:
    """Cyrillic and Greek come out with French letters, vowel signs or too few of the commonest."""
    others = re.sub("[ء-يپچژگک]", "", letters)
    return (
        bool(re.search("[ء-ي]{4}", text))
        and len(others) <= 0.02 * len(letters)
        and _share(letters, "اليمونرتبةعد") >= 0.55
        and _share(letters, "ا") >= 0.05
        and _share(letters, "ليمنو") >= 0.12
    )


def _is_thai(text: str, letters: str) -> bool:
    faults = len(re.sub("[ก-๙]", "", letters)) + len(_THAI_MISPLACED.findall(text))
    return (
        len(set(letters)) >= 6
        and faults <= 0.01 * len(letters)
        and _share(letters, "านรอกเงมยลวดทสตะปบคหแชจพขใไโ\u0e31\u0e34\u0e35\u0e48\u0e49") >= 0.7
        and _share(letters, "าะเแ\u0e31\u0e34\u0e35\u0e48\u0e49") >= 0.2
    )
