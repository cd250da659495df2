// The browser's tab and history name the page that is open.
(window.dash_clientside = window.dash_clientside || {}).shell = {
  title() {
    const page = document.querySelector("nav [aria-current=page]");
    document.title = page ? `${page.textContent} · Cohortia` : "Cohortia";
  },
};
