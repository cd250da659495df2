"""Invented people in tables laid out as various offices lay theirs out."""

import io

import openpyxl
import pytest

from tests.data.counts.people import FIVES, SINGLES, People, assert_read, lines, read

TOWNS = ["Ashby", "Brill", "Cole"]
P = People()
ONE = People(areas=1)
SINGLE = People(bands=SINGLES, scale=300)
TABLES = {}


def office(people=P, **expected):
    def add(make):
        TABLES[make.__name__] = (make, people, expected)

    return add


def with_total(total, names=TOWNS):
    return [(None, total), *enumerate(names)]


def sexes(female, male, both=None):
    return [(None, both)] * (both is not None) + [(1, male), (0, female)]


def grouped(number, mark):
    return f"{number:,}".replace(",", mark)


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    saved = io.BytesIO()
    book.save(saved)
    return {"table.xlsx": saved.getvalue()}


@office()
def dutch_table():
    return lines(
        '"Bevolking op 1 januari en gemiddeld; geslacht, leeftijd en regio"',
        (
            "Geslacht",
            "Leeftijd",
            "Burgerlijke staat",
            "Regio's",
            "Perioden",
            "Bevolking op 1 januari (aantal)",
            "Gemiddelde bevolking  (aantal)",
        ),
        [
            (
                sex,
                age,
                "Totaal burgerlijke staat",
                area,
                f"{year}" + "*" * (year == 2022),
                P(a, year, s, b),
                f"{P(a, year, s, b)},5",
            )
            for s, sex in sexes("Vrouwen", "Mannen", "Totaal mannen en vrouwen")
            for b, age in P.ages("{0} tot {2} jaar", "{} jaar of ouder", total="Totaal")
            for a, area in with_total("Nederland", ["Groningen (gemeente)", "Ede", "Urk"])
            for year in P.years
        ],
        '"Bron: CBS"',
        separator=";",
    )


@office()
def dutch_codes_with_row_ids():
    rows = [
        (sex, age, area, f"{year}JJ00", P(a, year, s, b))
        for s, sex in sexes("Vrouwen", "Mannen", "Totaal")
        for b, age in P.ages("{0} tot {2} jaar", "{} jaar of ouder", total="Totaal")
        for a, area in with_total("NL01", ["GM0014", "GM0228", "GM0184"])
        for year in P.years
    ]
    header = ("ID", "Geslacht", "Leeftijd", "RegioS", "Perioden", "BevolkingOp1Januari_1")
    return lines(header, [(7 * number + 3, *row) for number, row in enumerate(rows)], separator=";")


@office(sexes=False)
def numbered_rows_with_ages_across():
    places = with_total("WORLD", ["Burundi", "Kenya", "Mali"])
    rows = [
        ("Estimates", area, year, *(P(a, year, None, b) for b, _ in P.ages())) for a, area in places for year in P.years
    ]
    return lines(
        ("ID", "Variant", "Country", "Year", *(age for _, age in P.ages())),
        [(at, *row) for at, row in enumerate(rows, 1)],
    )


@office(years=[])
def first_and_last_ages_in_two_columns():
    rows = [
        (area, sex, *FIVES[b], P(a, -1, s, b))
        for a, area in enumerate(TOWNS)
        for s, sex in sexes("F", "M")
        for b, _ in P.ages()
    ]
    return lines(("Lower tier local authorities", "sex", "age_from", "age_to", "count"), rows)


@office(ONE)
def two_languages_and_sexes_above_their_ages():
    rows = [
        (label, *(ONE(0, year, s, b) for year in ONE.years))
        for s, sex in sexes("Total females", "Total males", "Total residents")
        for b, label in ONE.ages("{0}-{1} anni / {0}-{1} Jahre", "{0} anni e più / {0} Jahre und mehr", total=sex)
    ]
    return lines(("Data series", *ONE.years), rows)


@office(SINGLE)
def swedish_years_across():
    return lines(
        '"Folkmängden efter region, civilstånd, ålder, kön och år"',
        "",
        ("region", "ålder", "kön", *(f"Folkmängd {year}" for year in P.years)),
        [
            (area, age, sex, *(SINGLE(a, year, s, b) for year in P.years))
            for a, area in [
                (None, "00 Riket"),
                ([0, 1], "01 Stockholms län"),
                (0, "0114 Upplands Väsby"),
                (1, "0115 Vallentuna"),
                (2, "09 Gotlands län"),
                (2, "0980 Gotland"),
            ]
            for b, age in SINGLE.ages(single="{} år", top="{}+ år")
            for s, sex in sexes("kvinnor", "män")
        ],
    )


@office(years=[2022])
def nordic_workbook_with_labels_written_once():
    rows = [("Population by region, sex and age",), (), (None, None, None, None, "2022")]
    for a, area in enumerate(TOWNS):
        for s, sex in sexes("women", "men"):
            for b, age in P.ages("{}-{} years", "{}+ years"):
                rows.append(
                    (
                        f"0{a + 1}80" if s and not b else None,
                        area if s and not b else None,
                        None if b else sex,
                        age,
                        P(a, -1, s, b),
                    )
                )
    rows += [(), ("Latest update:",), ("20230222 08:00",), (), ("Units:",), ("number",)]
    return workbook({"BE0101N1": rows})


@office()
def danish_staircase():
    rows = [
        '"Population at the first day of the quarter"',
        '"Units: Number"',
        ('" "', '" "', '" "', "2021Q1", "2022Q1"),
    ]
    for s, sex in sexes("Women", "Men", "Total"):
        rows.append(sex)
        for a, area in with_total("All Denmark"):
            rows.append(('" "', area))
            rows += [
                ('" "', '" "', age, *(P(a, year, s, b) for year in P.years))
                for b, age in P.ages("{}-{} years", "{} years and over", total="Total")
            ]
    return lines(rows)


@office(SINGLE, years=[2022])
def italian_marital_status_across():
    def cells(a, s, b):
        people = SINGLE(a, -1, s, b)
        return people // 3, people - people // 3, people

    return lines(
        '"Popolazione residente per età, sesso e stato civile al 1° gennaio 2022"',
        (
            "Codice comune",
            "Comune",
            "Età",
            "Celibi",
            "Coniugati",
            "Totale maschi",
            "Nubili",
            "Coniugate",
            "Totale femmine",
            "Totale",
        ),
        [
            (f"00100{a + 1}", area, 999 if b is None else b, *cells(a, 1, b), *cells(a, 0, b), SINGLE(a, -1, None, b))
            for a, area in enumerate(TOWNS)
            for b in [*range(91), None]
        ],
        separator=";",
    )


@office()
def spanish_long_with_total_as_the_value():
    return lines(
        ("Sexo", "Total Nacional", "Provincias", "Edad (grupos quinquenales)", "Periodo", "Total"),
        [
            (sex, "Total Nacional", area, age, f"1 de enero de {year}", grouped(P(a, year, s, b), "."))
            for s, sex in sexes("Mujeres", "Hombres", "Ambos sexos")
            for a, area in with_total("", ["02 Albacete", "03 Alicante/Alacant", "04 Almería"])
            for b, age in P.ages("De {} a {} años", "{} y más años", total="Todas las edades")
            for year in P.years[::-1]
        ],
        separator=";",
    )


@office()
def polish_everything_in_one_header():
    columns = [
        (s, b, year, f'"{age};{sex};{year};[osoba]"')
        for b, age in P.ages(top="{} i więcej", total="ogółem")
        for s, sex in sexes("kobiety", "mężczyźni", "ogółem")
        for year in P.years
    ]
    return lines(
        ("Kod", "Nazwa", *(header for *_, header in columns), ""),
        [
            (code, name, *(P(a, year, s, b) for s, b, year, _ in columns), "")
            for a, code, name in [
                (None, "0200000", "DOLNOŚLĄSKIE"),
                (0, "0201000", "Powiat bolesławiecki"),
                (1, "0202000", "Powiat dzierżoniowski"),
                (2, "0203000", "Powiat głogowski"),
            ]
        ],
        separator=";",
    )


@office(years=[2022])
def swiss_levels_by_dots():
    places = [
        (None, "Schweiz"),
        (None, "- Zürich"),
        ([0, 1], ">> Bezirk Affoltern"),
        (0, "......0001 Aeugst am Albis"),
        (1, "......0002 Affoltern am Albis"),
        (2, ">> Bezirk Uster"),
        (2, "......0191 Dübendorf"),
    ]
    ages = P.ages("{}-{} Jahre", "{} Jahre und mehr", total="Altersklasse - Total")
    return lines(
        (
            "Jahr",
            "Kanton (-) / Bezirk (>>) / Gemeinde (......)",
            "Bevölkerungstyp",
            "Staatsangehörigkeit (Kategorie)",
            "Geschlecht",
            *(age for _, age in ages),
        ),
        [
            (2022, area, "Ständige Wohnbevölkerung", nation, sex, *(part(P(a, -1, s, b)) for b, _ in ages))
            for a, area in places
            for nation, part in [
                ("Staatsangehörigkeit (Kategorie) - Total", int),
                ("Schweiz", lambda n: n - n // 4),
                ("Ausland", lambda n: n // 4),
            ]
            for s, sex in sexes("Frau", "Mann", "Geschlecht - Total")
        ],
    )


@office(within=50)
def irish_thousands_with_overlapping_bands():
    def rows(a, area, year, s, sex):
        ages = [(P(a, year, s, b), age) for b, age in P.ages("{} - {} years", "{} years and over", total="All ages")]
        ages += [
            (sum(P(a, year, s, b) for b in range(3)), "0 - 14 years"),
            (sum(P(a, year, s, b) for b in range(13, 18)), "65 years and over"),
        ]
        return [
            (
                "PEA04",
                "Estimated Population (Persons in April)",
                year,
                year,
                s,
                sex,
                area,
                age,
                "Thousand",
                f"{people / 1000:.1f}",
            )
            for people, age in ages
        ]

    return lines(
        (
            "STATISTIC",
            "Statistic Label",
            "TLIST(A1)",
            "Year",
            "C02199V02655",
            "Sex",
            "Region",
            "Age Group",
            "UNIT",
            "VALUE",
        ),
        [
            row
            for a, area in with_total("State")
            for year in P.years
            for s, sex in sexes("Female", "Male", "Both sexes")
            for row in rows(a, area, year, s, sex)
        ],
    )


@office()
def eurostat_bulk():
    ages = [(None, "TOTAL"), (0, "Y_LT5"), *P.ages("Y{}-{}", "Y_GE{}")[1:]]
    return lines(
        ("freq,unit,sex,age,geo\\TIME_PERIOD", "2020 ", "2021 ", "2022 "),
        [
            (f"A,NR,{sex},{age},{area}", ": ", f"{P(a, 2021, s, b)} b", f"{P(a, 2022, s, b)} ep")
            for s, sex in sexes("F", "M", "T")
            for b, age in ages
            for a, area in [(None, "AT"), ([0, 1], "AT1"), (0, "AT11"), (1, "AT12"), (2, "AT2"), (2, "AT21")]
        ],
        [(f"A,NR,{sex},UNK,AT", ": ", "0 ", "0 ") for sex in "FMT"],
        separator="\t",
    )


@office()
def japanese_codes_and_labels():
    return lines(
        ("統計名：", "国勢調査"),
        ("表題：", "年齢，男女別人口"),
        "",
        (
            "cat01_code",
            "男女",
            "cat02_code",
            "年齢",
            "area_code",
            "地域",
            "time_code",
            "時間軸（年次）",
            "unit",
            "value",
            "annotation",
        ),
        [
            (
                f"{0 if s is None else 2 - s}",
                sex,
                f"{0 if b is None else b + 1:02}",
                age,
                f"0{0 if a is None else a + 1}000",
                area,
                f"{year}000000",
                f"{year}年",
                "人",
                P(a, year, s, b),
                "",
            )
            for s, sex in sexes("女", "男", "総数")
            for b, age in P.ages("{}～{}歳", "{}歳以上", total="総数")
            for a, area in with_total("全国", ["北海道", "青森県", "岩手県"])
            for year in P.years
        ],
    )


@office(years=[2022])
def brazilian_stacked_header():
    ages = P.ages("{} a {} anos", "{} anos ou mais", total="Total")
    by_sex = sexes("Mulheres", "Homens", "Total")
    return lines(
        '"Tabela 9514 - População residente, por sexo e idade"',
        '"Variável - População residente (Pessoas)"',
        ("Município", "Ano x Sexo x Idade"),
        ("Município", "2022"),
        ("Município", *(sex if b is None else "" for _, sex in by_sex for b, _ in ages)),
        ("Município", *(age for _ in by_sex for _, age in ages)),
        [(f"{area} (RO)", *(P(a, -1, s, b) for s, _ in by_sex for b, _ in ages)) for a, area in enumerate(TOWNS)],
        '"Fonte: IBGE - Censo Demográfico"',
        separator=";",
    )


@office()
def united_nations_long():
    return lines(
        (
            "SortOrder",
            "LocID",
            "Notes",
            "ISO3_code",
            "LocTypeID",
            "LocTypeName",
            "ParentID",
            "Location",
            "VarID",
            "Variant",
            "Time",
            "MidPeriod",
            "AgeGrp",
            "AgeGrpStart",
            "AgeGrpSpan",
            "PopMale",
            "PopFemale",
            "PopTotal (thousands)".replace(" (thousands)", ""),
        ),
        [
            (
                7 if a is None else 20 + a,
                910 if a is None else 108 + 66 * a,
                "",
                "" if a is None else area[:3].upper(),
                3 if a is None else 4,
                "Subregion" if a is None else "Country/Area",
                903 if a is None else 910,
                area,
                2,
                "Medium",
                year,
                year + 0.5,
                age,
                FIVES[b][0],
                5,
                P(a, year, 1, b),
                P(a, year, 0, b),
                P(a, year, None, b),
            )
            for a, area in with_total("Eastern Africa", ["Burundi", "Comoros", "Kenya"])
            for year in P.years
            for b, age in P.ages()
        ],
    )


@office()
def united_nations_yearbook():
    return lines(
        (
            "Country or Area",
            "Year",
            "Area",
            "Sex",
            "Age",
            "Record Type",
            "Reliability",
            "Source Year",
            "Value",
            "Value Footnotes",
        ),
        [
            (
                area,
                year,
                kind,
                sex,
                age,
                "Estimate - de jure",
                "Final figure",
                2023,
                part(P(a, year, s, b)),
                "1" * (a == 1),
            )
            for a, area in enumerate(["Albania", "Austria", "Chile"])
            for year in P.years
            for kind, part in [("Total", int), ("Urban", lambda n: n - n // 4), ("Rural", lambda n: n // 4)]
            for s, sex in sexes("Female", "Male", "Both Sexes")
            for b, age in P.ages("{} - {}", "{} +", total="Total")
        ],
        "",
        ("footnoteSeqID", "Footnote"),
        (1, "Data refer to usual residents."),
    )


@office(years=[2022])
def german_regional_database():
    rows = [
        "Tabelle: 12411-02-03-4",
        "Bevölkerung nach Geschlecht und Altersgruppen;;;;;",
        ";;;Stichtag;;",
        ";;;31.12.2022;;",
        ";;;Geschlecht;;",
        ";;;Insgesamt;männlich;weiblich",
        ";;;Anzahl;Anzahl;Anzahl",
    ]
    for a, code, area in [
        (None, "01", "  Schleswig-Holstein"),
        (0, "01001", "      Flensburg, kreisfreie Stadt"),
        (1, "01002", "      Kiel"),
        (2, "01051", "      Dithmarschen, Landkreis"),
    ]:
        ages = [(0, "unter 5 Jahre"), *P.ages("{0} bis unter {2} Jahre", "{} Jahre und mehr")[1:], (None, "Insgesamt")]
        rows += [(code, area, age, *(P(a, -1, s, b) for s in (None, 1, 0))) for b, age in ages]
    return lines(rows, "__________", "© Statistische Ämter, 2023", separator=";")


@office()
def british_blocks_with_their_own_lines():
    rows = []
    for year in P.years:
        for s, sex in sexes("Female", "Male", "Total"):
            ages = P.ages("Aged {}-{}", "Aged {}+", total="All Ages")
            rows += [
                "",
                "Population estimates - local authority based",
                "ONS Crown Copyright Reserved [from Nomis on 3 May 2024]",
                ("date       :", year),
                ("sex        :", sex),
                "",
            ]
            rows += [("local authority: district", "mnemonic", *(age for _, age in ages)), ""]
            rows += [(area, f"E0600000{a + 1}", *(P(a, year, s, b) for b, _ in ages)) for a, area in enumerate(TOWNS)]
            rows += [
                "",
                ("Column Total", "", *(P(None, year, s, b) for b, _ in ages)),
                "",
                "Figures may not sum because of rounding.",
            ]
    return lines(rows)


@office()
def canadian_long():
    return lines(
        (
            "REF_DATE",
            "GEO",
            "DGUID",
            "Gender",
            "Age group",
            "UOM",
            "UOM_ID",
            "SCALAR_FACTOR",
            "SCALAR_ID",
            "VECTOR",
            "COORDINATE",
            "VALUE",
            "STATUS",
            "SYMBOL",
            "TERMINATED",
            "DECIMALS",
        ),
        [
            (
                year,
                area,
                f"2021A0002{a}",
                sex,
                age,
                "Years" if "Median" in age else "Persons",
                249,
                "units",
                0,
                f"v4{a}{s}{b}",
                f"{a}.{s}.{b}",
                40.5 if "Median" in age else P(a, year, s, b),
                "",
                "",
                "",
                0,
            )
            for year in P.years
            for a, area in with_total("Canada", ["Quebec", "Ontario", "Yukon"])
            for s, sex in sexes("Women+", "Men+", "Total - gender")
            for b, age in [*P.ages("{} to {} years", "{} years and older", total="All ages"), ("m", "Median age")]
        ],
    )


@office(years=[2022])
def census_with_everything_in_one_column():
    rows = [
        "Table 3. Population by district, sex and age: 2022 census",
        ("District by sex and age", "Number", "Per cent"),
    ]
    for a, area in with_total("Republic"):
        rows.append((area, P(a), 100.0))
        for s, sex in sexes("Females", "Males"):
            rows.append((sex, P(a, -1, s), 50.1))
            rows += [(age, P(a, -1, s, b), 2.5) for b, age in P.ages()]
    return lines(rows)


@office(years=[2022])
def census_with_numbered_columns():
    rows = [
        "C-14 POPULATION IN FIVE YEAR AGE-GROUP BY RESIDENCE AND SEX, 2022",
        ("Area Name", "Age-group", "Total", "", "", "Rural", "", "", "Urban", "", ""),
        ("", "", *["Persons", "Males", "Females"] * 3),
        ("", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
    ]
    for a, area in with_total(
        "State - GOA (30)", ["District - North (585)", "District - South (586)", "District - East (587)"]
    ):
        for b, age in P.ages(total="All ages"):
            whole = [P(a, -1, s, b) for s in (None, 1, 0)]
            rows.append((area, age, *whole, *(n // 3 for n in whole), *(n - n // 3 for n in whole)))
        rows.append((area, "Age not stated", *[0] * 9))
    return lines(rows)


@office(ONE, years=[2022])
def yearbook_in_two_panels():
    ages = ONE.ages()
    return lines(
        "Věkové složení obyvatel k 31. 12. 2022",
        ("Věk", "Celkem", "Muži", "Ženy") * 2,
        [
            tuple(cell for b, age in pair for cell in (age, *(ONE(0, -1, s, b) for s in (None, 1, 0))))
            for pair in zip(ages[:9], ages[9:], strict=True)
        ],
        separator=";",
    )


@office(years=[2022])
def sheet_per_area():
    return workbook(
        {"Contents": [("Population by age and sex",), ("Table 1", "Ashby")]}
        | {
            area: [
                ("Population at 30 June 2022",),
                ("Age", "Men", "Women"),
                *((age, P(a, -1, 1, b), P(a, -1, 0, b)) for b, age in P.ages(total="Total")),
            ]
            for a, area in with_total("Wexshire")
        }
    )


@office(years=[2022])
def numbered_sheets_with_the_area_in_the_title():
    return workbook(
        {
            f"Table {a + 1}": [
                (f"Population of {area}, 2022",),
                ("Age", "Men", "Women"),
                *((age, P(a, -1, 1, b), P(a, -1, 0, b)) for b, age in P.ages()),
            ]
            for a, area in enumerate(TOWNS)
        }
    )


@office()
def file_per_year_and_sex():
    return {
        f"{sex}_{year}.csv": lines(
            ("Kommune", *(age for _, age in P.ages())),
            [(area, *(P(a, year, s, b) for b, _ in P.ages())) for a, area in enumerate(TOWNS)],
        )
        for year in P.years
        for s, sex in sexes("kvinner", "menn")
    }


@office(SINGLE, years=[])
def sex_and_age_in_short_headers():
    return lines(
        (
            "LSOA 2021 Code",
            "LSOA 2021 Name",
            "LAD 2021 Code",
            "Total",
            *(f"{sex}{age}" for sex in "FM" for age in range(91)),
        ),
        [
            (
                f"E0100000{a}",
                f"Ashby 00{a}A",
                "E06000001",
                SINGLE(a),
                *(SINGLE(a, -1, s, b) for s in (0, 1) for b in range(91)),
            )
            for a in range(3)
        ],
    )


@office(years=[])
def map_attributes():
    ages = P.ages("{}_{}", "{}_plus")
    return lines(
        (
            "OBJECTID",
            "NAME",
            "Shape_Area",
            *(f"{sex}_{age}" for sex in ("male", "female") for _, age in ages),
            "tot_pop",
        ),
        [
            (a + 1, area, 1234.5678 * (a + 1), *(P(a, -1, s, b) for s in (1, 0) for b, _ in ages), P(a))
            for a, area in enumerate(TOWNS)
        ],
    )


@office()
def areas_across_under_years():
    areas = with_total("Wexshire")
    return lines(
        ("", "", *(year if a is None else "" for year in P.years for a, _ in areas)),
        ("Sexe", "Âge", *(area for _ in P.years for _, area in areas)),
        [
            (sex, age, *(grouped(P(a, year, s, b), "\u202f") for year in P.years for a, _ in areas))
            for s, sex in sexes("F", "H")
            for b, age in P.ages("{} à {} ans", "{} ans ou plus")
        ],
        separator=";",
    )


@office()
def unknown_language_with_totals():
    return lines(
        ("Rrethi", "Viti", "Gjinia", "Mosha", "Banorë"),
        [
            (area, year, sex, age, P(a, year, s, b))
            for a, area in with_total("Gjithsej")
            for year in P.years
            for s, sex in sexes("Femra", "Meshkuj", "Gjithsej")
            for b, age in P.ages(total="Gjithsej")
        ],
    )


@office()
def world_bank_indicators():
    ages = P.ages("Population ages {:02}-{:02}", "Population ages {} and above")
    return lines(
        ("Data Source", "World Development Indicators", ""),
        "",
        ("Last Updated Date", "2024-06-28", ""),
        "",
        ("Country Name", "Country Code", "Indicator Name", "Indicator Code", "2021", "2022", ""),
        [
            (
                area,
                area[:3].upper(),
                f'"{age}, {sex}{unit}"',
                f"SP.POP.{b}.{s}{len(unit)}",
                *(4.25 if unit else P(a, year, s, b) for year in P.years),
                "",
            )
            for a, area in with_total("World", ["Aruba", "Angola", "Peru"])
            for b, age in ages
            for s, sex in sexes("female", "male")
            for unit in ("", " (% of population)")
        ],
    )


@office(ONE)
def years_down_with_sexes_as_headings():
    rows = ["Resident population (thousands)", ("Year", *(age for _, age in ONE.ages(total="Total")))]
    for s, sex in sexes("Females", "Males", "Persons"):
        rows += [
            ("", sex),
            *((year, *(ONE(0, year, s, b) / 1000 for b, _ in ONE.ages(total=""))) for year in ONE.years),
        ]
    return lines(rows)


@office(years=[2022])
def headers_centred_over_their_columns():
    return lines(
        ("", "", "Ashby", "", "", "Brill", "", "", "Cole", ""),
        ("Age in 2022", *["Total", "M", "F"] * 3),
        [(age, *(P(a, -1, s, b) for a in range(3) for s in (None, 1, 0))) for b, age in P.ages()],
    )


@office(years=[2022])
def regions_as_headings_with_subtotals():
    def row(label, a):
        return (label, *(P(a, -1, s, b) for s in (1, 0) for b, _ in P.ages()))

    header = ("Municipality", *(f"{sex} {age}" for sex in ("Men", "Women") for _, age in P.ages()))
    return lines(
        "Population, 1.1.2022",
        header,
        "North",
        row("Ashby", 0),
        row("Brill", 1),
        row("Total", [0, 1]),
        "South",
        row("Cole", 2),
        row("Total", 2),
    )


@pytest.mark.parametrize("name", TABLES)
def test_an_offices_table_is_read_without_a_question(name):
    make, people, expected = TABLES[name]
    assert_read(read(make()), people, **expected)
