from playwright.sync_api import expect

from tests.data.counts.people import People, lines

PEOPLE = People()
RATES = {"fertility.csv": "age,rate\n20-39,0.08\n", "mortality.csv": "age,rate\n0-79,0.005\n80+,0.11\n"}
OFFICE = lines(
    "Folkemengde etter region, kjønn og alder",
    "",
    ("Region", "Alternativ", "Kjønn", "Alder", "2021", "2022"),
    [
        (area, variant, sex, age, *(times * PEOPLE(a, year, s, b) for year in PEOPLE.years))
        for a, area in [(None, "Wexshire"), (0, "Ashby"), (1, "Brill"), (2, "<b>Cole</b>")]
        for variant, times in (("Lav", 1), ("Høy", 2))
        for s, sex in enumerate(("Kvinner", "Menn"))
        for b, age in PEOPLE.ages("{}-{} år", "{} år eller eldre")
    ],
    separator=";",
)


def upload(visit, id, tables):
    files = [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in tables.items()]
    visit.page.locator(f"#{id} input").set_input_files(files)
    return visit.settle()


def test_a_dropped_table_is_asked_about_then_shown_and_its_choices_stay_with_the_run(visit):
    visit.open("/regions?input=example-region&runs=4", finished=False).settle()
    reading = visit.page.locator("#regions-reading")
    upload(visit, "regions-upload", {"07459.csv": OFFICE}).click('Only "Høy"')
    expect(reading).to_contain_text("This table is missing")
    upload(visit, "regions-upload", RATES)
    for words in (f"{2 * PEOPLE():,}", "Folkemengde etter region", '"Wexshire": the sum of other areas'):
        expect(reading).to_contain_text(words)
    expect(reading.get_by_role("img", name="People by age and sex, 2022")).to_be_visible()

    visit.choose("Region", "Parts to add up")
    expect(reading).to_contain_text("not named")
    visit.click("Your choices for reading the table").click("Forget these choices").click('Only "Lav"')
    visit.click("Run these tables").finish()
    visit.open(visit.page.url.removeprefix(visit.address))
    assert visit.traces("population")["Median"]["y"][0] == PEOPLE()


def test_a_countrys_own_base_is_asked_about_and_shown_before_it_is_used(visit):
    visit.open("/?country=example-ageing&uncertainty=forecast&start=2025&end=2040&runs=4", finished=False).settle()
    upload(visit.click("Assumptions"), "scenario-census", {"07459.csv": OFFICE}).click('Only "Lav"')
    expect(visit.page.get_by_role("dialog")).to_contain_text("the people of 2022, but the run starts in 2025")
    assert visit.click("Use this population").finish().traces("population")["Median"]["y"][0] == PEOPLE()
