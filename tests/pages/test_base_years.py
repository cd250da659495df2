from playwright.sync_api import expect


def test_base_years_are_typed_checked_and_kept_in_the_link(visit):
    visit.open("/regions?kind=forecast&input=example-region&runs=2&end=2028")
    visit.enter("Base years", "1950-1960")
    expect(visit.page.get_by_text("1950-1960 don't hold two counts").first).to_be_visible()
    visit.enter("Base years", "2012-2019")
    visit.page.wait_for_url("**base_years=2012-2019**")
    visit.finish()
