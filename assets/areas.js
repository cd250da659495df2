// A click on a map picks that area. With Shift, Ctrl or Cmd it adds the area to those picked, or takes it away.
(() => {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  let adding = false;
  document.addEventListener("pointerdown", (event) => (adding = event.shiftKey || event.ctrlKey || event.metaKey), true);

  dash.areas = {
    // The click is cleared, so that a second one on the same area counts too.
    pick(click, figure, picked) {
      const area = click?.points[0]?.location ?? figure?.data[click?.points[0]?.curveNumber]?.meta;
      if (!area) return [dash.no_update, dash.no_update];
      const others = (picked || []).filter((other) => other !== area);
      const wasPicked = others.length < (picked || []).length;
      if (adding) return [wasPicked ? others : [...others, area], null];
      return [wasPicked && !others.length ? [] : [area], null];
    },

    open(click, figure) {
      const link = figure.layout.meta.links[click.points[0].location];
      if (link?.startsWith("./")) location.assign(link);
    },
  };
})();
