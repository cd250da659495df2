// A click on a map picks that area. With Shift, Ctrl or Cmd it adds the area to those picked, or takes it away.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let adding = false;
  document.addEventListener("pointerdown", (event) => (adding = event.shiftKey || event.ctrlKey || event.metaKey), true);

  dash.areas = {
    // The click is cleared, so that a second one on the same area counts too.
    pick(click, figure, graph) {
      const area = click?.points[0]?.location ?? figure?.data[click?.points[0]?.curveNumber]?.meta;
      if (!area) return;
      const { id } = document.querySelector('[id$="-view-areas"]');
      const picked = window.dash_component_api.getLayout(id).props.value || [];
      const others = picked.filter((other) => other !== area);
      const wasPicked = others.length < picked.length;
      const alone = wasPicked && !others.length ? [] : [area];
      dash.set_props(id, { value: !adding ? alone : wasPicked ? others : [...others, area] });
      dash.set_props(graph, { data: null });
    },

    open(click, figure) {
      const link = figure.layout.meta.links[click.points[0].location];
      if (link?.startsWith("./")) location.assign(link);
    },
  };
})();
