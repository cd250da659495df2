// Closed folds and tabs stay out of the document, since Dash looks at everything in it on every change to the page.
window.cohortiaFolds = (() => {
  // Dash would draw a late child as it was when the page opened. This has it read its present state.
  const current = (children) => React.Children.map(children, (child) => React.cloneElement(child, { _newRender: 0 }));

  function Div({ className, children }) {
    React.useEffect(() => void document.dispatchEvent(new Event("unfolded")), []);
    return React.createElement("div", { className }, current(children));
  }

  function Details({ id, open, children, setProps }) {
    const [wasOpened, setOpened] = React.useState(false);
    const onToggle = ({ target, currentTarget }) => {
      if (target !== currentTarget) return;
      setOpened(true);
      if (id) setProps({ open: target.open });
    };
    return React.createElement("details", { id, open, onToggle }, children.slice(0, open || wasOpened ? 2 : 1));
  }

  return { Div, Details };
})();
