// A fold whose controls are drawn when it is first opened. Until then they cost the page no time, and keep their values.
window.cohortiaFolds = {
  Details({ id, className, open, children, setProps }) {
    const [wasOpened, setOpened] = React.useState(false);
    React.useEffect(() => void document.dispatchEvent(new Event("unfolded")), [wasOpened]);
    const onToggle = ({ target, currentTarget }) => {
      if (target !== currentTarget) return;
      setOpened(true);
      if (id) setProps({ open: target.open });
    };
    const parts = React.Children.toArray(children).slice(0, open || wasOpened ? undefined : 1);
    return React.createElement("details", { id, className, open, onToggle }, parts);
  },
};
