"""Results as instruments write them. The names and values are invented."""

import pytest

import sgt_exact as sgt
from tests.formats.saving import VARIATIONS, as_old_workbook, rows_in

DESIGN = "pool,sample\n1,a\n2,b\n3,c\n4,d\n"
BY_WELL = "pool,sample\nA1,a\nA2,b\nB1,c\nB2,d\n"
EXPECTED = (True, False, None, True)
QUANTSTUDIO = """Well,Well Position,Omit,Sample Name,Target Name,Task,Reporter,CT,Ct Mean,Ct SD
1,A1,false,4,orf,UNKNOWN,FAM,31.5,31.4,0.2
2,A2,false,4,orf,UNKNOWN,FAM,31.3,31.4,0.2
3,A3,true,3,orf,UNKNOWN,FAM,9.1,,0.2
4,A4,false,2,orf,UNKNOWN,FAM,Undetermined,,0.2
5,A5,true,2,orf,UNKNOWN,FAM,11.0,,0.2
6,A6,false,1,orf,UNKNOWN,FAM,25.5,25.5,0.2
7,A7,false,,orf,NTC,FAM,Undetermined,,0.2
8,A8,false,,,,,,,"""
EXPORTS = {
    "QuantStudio": "Block Type,96 wells\nCycle Method,Ct\nUser Name,\n\n"
    + QUANTSTUDIO
    + "\n\nAnalysis Type,Singleplex\nRQ Min/Max Confidence Level,95.0\nReference Sample,,,2",
    "sections": "[Sample Setup]\nWell,Sample Name,Task\n1,4,UNKNOWN\n\n[Amplification Data]\n"
    "Well,Cycle,Rn\n1,1,0.5\n\n[Results]\n"
    + QUANTSTUDIO
    + "\n\n[Melt]\nWell,Sample Name,Tm\n1,2,80.5",
    "7500": "Document Name: round two\nPlate Type: Absolute\n\n"
    "Well,Sample Name,Detector,Task,Ct\n"
    "A1,P1,orf,Unknown,22\nA2,P2,orf,Unknown,Undet\nA3,P3,orf,Unknown,NA\nA4,P4,orf,Unknown,30\n"
    "A5,10,orf,Standard,30\n\nSample Name,Ct Mean,Ct SD\nP2,12,0.1\nP3,12,0.1",
    "CFX": ",Well,Fluor,Target,Content,Sample,Cq,Cq Mean\n,A01,FAM,,Unkn-01,Pool 1,22.5,22.5\n"
    ",A02,FAM,,Unkn-02,Pool 2,NaN,0\n,A03,FAM,,Unkn-03,Pool 3,invalid,0\n"
    ",A04,FAM,,Unkn-04,Pool 4,30,30\n,A05,FAM,,Pos Ctrl,kit,28,28\n,A06,FAM,,Neg Ctrl,,N/A,0",
    "Rotor-Gene": "No.,Name,Type,Ct\n"
    "1,P4,Unknown,31\n2,P3,Unknown,NA\n3,P2,Unknown,\n4,P1,Unknown,25",
    "LightCycler 96": "Position,Sample Name,Cq,Excluded\nA1,P1,25,Unchecked\nA2,P2,-,Unchecked\n"
    "A3,P3,12,Checked\nA4,P4,30,Unchecked\nA5,Extraction blank,-,Unchecked",
    "LightCycler": "Experiment: round two  Selected Filter: FAM (465-510)\n"
    "Include,Color,Pos,Name,Cp,Concentration,Standard,Status\nTrue,255,A1,Pool 1,22.5,,0,\n"
    "True,65280,A2,Pool 2,,,0,\nFalse,255,A3,Pool 3,14.5,,0,\nTrue,255,A4,Pool 4,30.5,,0,\n"
    "True,65280,A5,H2O,,,0,",
}
PLATES = {
    "bare": ",1,2,3\nA,0.9,0.1,0\nB,NA,0.8,0",
    "Tecan": "Mode,Absorbance\nWavelength,450,nm\n\n<>,1,2,3\nA,OVER,0.1,0\nB,NA,0.8,0\n"
    "\nEnd Time:,noon",
    "Gen5": "Results\n,1,2,3\nA,0.9,0.1,0,od:450\nB,MISSED,0.8,0,od:450",
    "with a map": "Layout\n,1,2,3\nA,SPL1,SPL2,BLK\nB,SPL3,SPL4,BLK\n\n"
    "Read\n,01,02,03\nA,0.9,0.1,0\nB,,0.8,0",
    "SoftMax": "Plate:,first\n,Temperature(C),1,2,3\n,23.5,0.9,0.1,0\n,,NA,0.8,0\n~End",
    "turned": ",A,B\n1,0.9,NA\n2,0.1,0.8\n3,0,0",
    "with means": ",1,2,Mean\nA,0.9,0.1,0.5\nB,NA,0.8,0.8\nMean,0.9,0.45",
    "list": "Well,OD450\nA01,0.9\nA02,0.1\nA03,0\nB01,NA\nB02,0.8\nB03,0",
}


@pytest.mark.parametrize("variation", VARIATIONS)
@pytest.mark.parametrize("export", EXPORTS)
def test_a_pcr_export_needs_only_its_cut_off(read, export, variation):
    results = VARIATIONS[variation](rows_in(EXPORTS[export]))
    assert read(DESIGN, results, below=38).subject.outcomes == EXPECTED


@pytest.mark.parametrize("variation", sorted(set(VARIATIONS) - {"blank lines"}))
@pytest.mark.parametrize("plate", PLATES)
def test_a_plate_needs_only_its_cut_off(read, plate, variation):
    results = VARIATIONS[variation](rows_in(PLATES[plate]))
    assert read(BY_WELL, results, above=0.5).subject.outcomes == EXPECTED


def test_settings_can_outnumber_the_results(read):
    settings = "".join(f"* Calibration of dye {dye} is due = No, not yet\n" for dye in range(300))
    results = settings + "\n[Results]\n" + QUANTSTUDIO.replace(",", "\t")
    assert read(DESIGN, results, below=38).subject.outcomes == EXPECTED


def test_the_sheet_with_the_cq_values_is_found(read):
    book = as_old_workbook(Setup=[["Well", "Sample Name"], [1, 4]], Results=rows_in(QUANTSTUDIO))
    reading = read(DESIGN, book, below=38)
    assert reading.subject.outcomes == EXPECTED
    assert "results from the sheet 'Results'" in reading.summary


def test_the_summary_counts_what_was_merged_or_left_out(read):
    assert read(DESIGN, QUANTSTUDIO, below=38).summary.split(", 2 positive ")[1] == (
        "by 'CT' for each 'Sample Name'; test 1 holds a; replicates merged for 2 tests; 2 omitted "
        "wells left out; 50 cells of the results set aside: other columns, 1 control, 1 unused well"
    )


def test_a_control_that_failed_is_reported(read):
    reading = read(DESIGN, QUANTSTUDIO.replace("NTC,FAM,Undetermined", "NTC,FAM,33"), below=38)
    assert "A NEGATIVE CONTROL IS POSITIVE" in reading.summary
    assert (
        reading.warnings[0]
        .partition("results: ")[2]
        .startswith("THE NEGATIVE CONTROL IN ROW 8 READS POSITIVE")
    )
    reading = read(DESIGN, EXPORTS["CFX"].replace("kit,28", "kit,NaN"), below=38)
    assert "the positive control in row 6 reads negative" in reading.warnings[0]


def test_a_positive_well_outside_the_design_is_reported(read):
    reading = read(BY_WELL, PLATES["bare"].replace("0.8,0", "0.8,2"), above=0.5)
    assert "well B3 is positive, but is no pool of the design" in reading.warnings[0]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("any", (True, True, True, False)),
        ("all", (False, False, False, False)),
        ("majority", (True, False, None, False)),
        ("missing", (None, None, None, False)),
    ],
)
def test_a_rule_decides_between_replicates(read, rule, expected):
    results = "pool,result\n1,+\n1,+\n1,-\n2,-\n2,+\n2,-\n3,+\n3,-\n3,NA\n4,-\n4,NA"
    assert read(DESIGN, results, replicates=rule).subject.outcomes == expected


def test_where_takes_any_value_of_one_heading_and_all_of_the_headings(read):
    rows = [
        f"{pool},{gene},{day},{int(gene == f'N{pool}' or day == 2)}"
        for pool in range(1, 5)
        for gene in ("N1", "N2", "N3")
        for day in (1, 2)
    ]
    results = "\n".join(["pool,gene,day,result", *rows])
    for where in ({"gene": ["N1", "n2"], "Day": 1}, ["gene=N1", "gene=N2", "day=1.0"]):
        reading = read(DESIGN, results, where=where, replicates="any")
        assert reading.subject.outcomes == (True, True, False, False)
    with pytest.raises(sgt.FileError, match="no row has 'E' under 'gene'; it has N1, N2, N3"):
        read(DESIGN, results, where="gene=E")


@pytest.mark.parametrize(
    ("design", "results", "message"),
    [
        (DESIGN, "Well,Sample,Cq\n1,4,20\n2,3,41\n3,2,41\n4,11,41", "no test '11'"),
        (DESIGN, "Well Position,Cq\nP1,20\nP2,41\nP3,41\nP4,41", "no test 'P1'"),
        ("pool,sample\nC1,a\nC2,b", "Well,Well Position,Cq\n1,A1,20\n2,A2,41", "no test"),
        (DESIGN, QUANTSTUDIO.replace("true,3", "perhaps,3"), "row 4, column 3.*true or false"),
        (DESIGN, QUANTSTUDIO.rpartition("FAM,25.5")[0], "row 7, column 8.*cut short"),
        (DESIGN, QUANTSTUDIO + "\n\nWell,Sample Name,CT\n1,2,20", "row 11 heads a second table"),
        (DESIGN, "Pool,Ct,Ct rep 2\n1,20,41", "no one column holds the results"),
        (DESIGN, "Test No,Sample,Ct\n1,4,20\n2,3,41\n3,2,41\n4,1,41", "more than one column"),
        (DESIGN, "Pool,Ct\n1,20\n,41\n2,41\n3,41\n4,41", "row 3: there is no test ''"),
        (DESIGN, "tube,first,second\n1,20,21\n2,41,41", "'tube', 'first', 'second'; keep just"),
    ],
)
def test_no_weaker_match_is_fallen_back_on(read, design, results, message):
    with pytest.raises(sgt.FileError, match=message):
        read(design, results, below=38)


def test_another_sheet_of_results_gets_a_warning(read):
    sheets = {"Setup": rows_in("Well,Sample Name\n1,4"), "Results": rows_in(QUANTSTUDIO)}
    assert "results too" not in str(read(DESIGN, as_old_workbook(**sheets), below=38).warnings)
    retested = as_old_workbook(**sheets, Retest=rows_in("pool,result\n2,pos"))
    reading = read(DESIGN, retested, below=38)
    assert reading.subject.outcomes == EXPECTED
    assert "the sheet 'Retest' has results too" in str(reading.warnings)
