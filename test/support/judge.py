"""Prints what pydicom makes of each file that standard input lists, as one JSON array. See judge.ts."""
import array
import base64
import hashlib
import json
import sys
import warnings

import pydicom
from pydicom.datadict import dictionary_VR
from pydicom.filereader import _read_file_meta_info, read_preamble

warnings.simplefilter("ignore")
WORDS = {"H": "AT OW SS US", "I": "FL OF OL SL UL", "Q": "FD OD OV SV UV"}
WORD_CODES = {vr: code for code, vrs in WORDS.items() for vr in vrs.split()}
SPACE_PADDED = "AE AS CS DA DS DT IS LO LT PN SH ST TM UC UR UT".split()


def vr_of(element):
    if element.VR not in (None, "UN"):
        return element.VR
    try:
        return dictionary_VR(element.tag)
    except KeyError:
        return "LO" if element.tag.is_private_creator else "UN"


def little_endian(raw):
    value = raw.value or b""
    if not raw.is_little_endian and raw.VR in WORD_CODES:
        words = array.array(WORD_CODES[raw.VR], value)
        words.byteswap()
        value = words.tobytes()
    return value + (b" " if vr_of(raw) in SPACE_PADDED else b"\0") * (len(value) % 2)


def flatten(dataset, path, into):
    """The bytes of each value, whatever the transfer syntax. Group lengths are not values."""
    for tag, raw in list(dataset._dict.items()):
        key = f"{path}{tag:08X}"
        if vr_of(raw) == "SQ":
            into[key] = f"{len(dataset[tag].value)} items"
            for index, item in enumerate(dataset[tag].value):
                flatten(item, f"{key}/{index}/", into)
        elif tag.element != 0:
            value = little_endian(raw) if raw.is_raw else str(raw.value).encode()
            into[key] = value.hex() if len(value) <= 16 else hashlib.md5(value).hexdigest()
    return into


def to_json(dataset, only_group=None):
    result = {}
    for tag, raw in list(dataset._dict.items()):
        if tag.element == 0 or only_group not in (None, tag.group):
            continue
        element = dataset[tag]
        if element.VR == "SQ":
            attribute = {"vr": "SQ", "Value": [to_json(item) for item in element.value]}
        elif isinstance(element.value, bytes):
            attribute = {"vr": element.VR, "InlineBinary": ""}
            if len(element.value) <= 1024:
                attribute["InlineBinary"] = base64.b64encode(little_endian(raw)).decode()
        else:
            try:
                attribute = element.to_json_dict(None, 0)
            except ValueError:
                # One of several numbers is empty.
                attribute = {"vr": element.VR, "Value": [float(v) if v != "" else None for v in element.value]}
        if tag.is_private and raw.is_raw and raw.VR in (None, "UN"):
            attribute["untyped"] = base64.b64encode(raw.value or b"").decode()
        result[f"{tag:08X}"] = attribute
    return result


def describe(path, only_group=None):
    try:
        dataset = pydicom.dcmread(path, force=True)
        uids = [str(dataset.get(f"{level}InstanceUID") or "") for level in ("Study", "Series", "SOP")]
    except Exception:
        return None
    if not all(uids):
        return None
    with open(path, "rb") as file:
        read_preamble(file, True)
        _read_file_meta_info(file)
        offset = file.tell()
    pixels = dataset._dict.get(0x7FE00010) or dataset._dict.get(0x7FE00008)
    return {
        "uids": uids,
        "datasetOffset": offset,
        "syntax": str(dataset.file_meta.get("TransferSyntaxUID", "")),
        "pixelsAt": pixels.value_tell if pixels and pixels.value else None,
        "json": to_json(dataset, only_group),
    }


def values(path):
    dataset = pydicom.dcmread(path, force=True)
    return {"syntax": str(dataset.file_meta.get("TransferSyntaxUID", "")), "values": flatten(dataset, "", {})}


task = {"describe": describe, "image": lambda path: describe(path, 0x0028), "values": values}[sys.argv[1]]
print(json.dumps([task(path) for path in json.load(sys.stdin)]))
