// The two large scripts, Plotly and the data grid, are loaded apart from the page.
window.cohortiaScripts = (() => {
  const loading = {};
  const load = (name) => (loading[name] ??= new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: document.getElementById(name).href, onload }))));

  // Stands in for the grid until one is first shown; the grid's own script then takes this name over.
  const Grid = React.lazy(() => load("grid").then(() => ({ default: window.dash_ag_grid.AgGrid })));
  window.dash_ag_grid = { AgGrid: (props) => React.createElement(React.Suspense, {}, React.createElement(Grid, props)) };
  return { load };
})();
