"""Activity codes and custom fields name the groups of a register that is laid over a file."""

import keelplan
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from support.project_files import activity, crane_p6_xml, element, mspdi, task, xer
from support.sheets import save_xlsx

TEXT1, FLAG1 = 188743731, 188743752


def hit(read, folder, content, name, *groups):
    rows = "".join(f"\nSlow {group}|50%|10%|{group}" for group in groups)
    register = save_xlsx(folder / "risks.xlsx", Risks="Risk|Probability|Most likely|Tasks" + rows)
    return [risk.tasks for risk in read(content, name, overlay=register).risks]


def coded_xer():
    area = {"actv_code_type_id": 9}
    return xer(
        [activity(1, "Dig", 3), activity(2, "Pour", 2), activity(3, "Roof", 4)],
        ACTVTYPE=[area | {"actv_code_type": "Area"}],
        ACTVCODE=[
            area | {"actv_code_id": 1, "short_name": "N", "actv_code_name": "North"},
            area | {"actv_code_id": 2, "short_name": "AX", "parent_actv_code_id": 1},
        ],
        TASKACTV=[area | {"task_id": key, "actv_code_id": key} for key in (1, 2)],
    )


def test_an_activity_code_answers_to_its_short_name_description_and_parents(read, tmp_path):
    groups = "Area=N", "Area=North", "Area=AX", "A*", "Yard 1"
    assert hit(read, tmp_path, coded_xer(), "plan.xer", *groups) == [
        ("1", "2"), ("1", "2"), ("2",), ("1", "2", "3"), ("1", "2", "3"),
    ]  # fmt: skip


def test_convert_keeps_the_codes(read, tmp_path):
    write_plan_workbook(read(coded_xer(), "plan.xer"), tmp_path / "plan.xlsx")
    codes = {each.name: each.codes for each in keelplan.read(tmp_path / "plan.xlsx").tasks}
    assert (codes["Pour"], codes["Roof"]) == ((("Area", "N (North) > AX"),), ())


def test_p6_xml_has_its_activity_codes_read(read, tmp_path):
    kinds = element("ActivityCodeType", ObjectId=9, Name="Area", Scope="Global", Length=7)
    north = element(
        "ActivityCode", ObjectId=4, CodeTypeObjectId=9, CodeValue="N", Description="North"
    )
    code = element("Code", TypeObjectId=9, ValueObjectId=4)
    content = crane_p6_xml().replace("<Calendar>", kinds + north + "<Calendar>", 1)
    content = content.replace("<Name>Roof</Name>", "<Name>Roof</Name>" + code)
    assert hit(read, tmp_path, content, "plan.xml", "Area=North") == [("3",)]


def test_a_custom_field_goes_by_its_new_name_or_else_its_own(read, tmp_path):
    def value(field, text):
        return element("ExtendedAttribute", FieldID=field, Value=text)

    renamed = element("ExtendedAttribute", FieldID=TEXT1, FieldName="Text1", Alias="Zone")
    tasks = [task(1, "Dig", 3, value(TEXT1, "East")), task(2, "Pour", 2, value(FLAG1, 1))]
    content = mspdi(tasks, more=element("ExtendedAttributes", renamed))
    assert hit(read, tmp_path, content, "plan.xml", "Zone=East", "Flag1=Yes") == [("1",), ("2",)]
