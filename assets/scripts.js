// The two large scripts, Plotly and the data grid, are loaded apart from the page.
window.cohortiaScripts = (() => {
  const loading = {};
  const load = (name) => (loading[name] ??= new Promise((onload) => {
    const { href } = document.getElementById(name);
    if (href) document.head.append(Object.assign(document.createElement("script"), { src: href, onload }));
    else if (window.Plotly) onload();
    else document.getElementById(name).onload = onload;
  }));

  // Dash asks for one layout for all pages. Ours names the page, and is already on its way.
  const plainFetch = window.fetch;
  window.fetch = (address, options) =>
    String(address).endsWith("/_dash-layout") ? plainFetch(document.getElementById("layout").href) : plainFetch(address, options);

  // Stands in for the grid until one is first shown; the grid's own script then takes this name over.
  const Grid = React.lazy(() => load("grid").then(() => ({ default: window.dash_ag_grid.AgGrid })));
  window.dash_ag_grid = { AgGrid: (props) => React.createElement(React.Suspense, {}, React.createElement(Grid, props)) };
  return { load };
})();
