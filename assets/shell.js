// The browser's tab and history name the page that is open.
(window.dash_clientside = window.dash_clientside || {}).shell = {
  title(masthead) {
    const page = masthead.at(-1).props.children.find((link) => link.props["aria-current"]);
    document.title = page ? `${page.props.children} · Cohortia` : "Cohortia";
  },
};
