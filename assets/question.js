/** Puts the server's question to the user (see `hxsim/editing/adoption/same_loop.py`). */
window.question = (() => {
  const dialog = () => document.getElementById("question");
  const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  const close = () => dialog().close();

  function buttonFor({ label, effect, name, value }) {
    const button = element("button", "");
    button.append(element("strong", label), " ", element("small", effect));
    button.onclick = () => {
      close();
      // The focus is back on the button that led to the question, which keeps the keyboard's place.
      page.press(name, value, document.activeElement.closest("button"));
    };
    return button;
  }

  return {
    close,

    ask({ title, text, answers }) {
      const cancel = Object.assign(element("button", "Cancel"), {
        className: "quiet",
        onclick: close,
      });
      const content = [element("h2", title), element("p", text), ...answers.map(buttonFor), cancel];
      dialog().firstElementChild.replaceChildren(...content);
      dialog().ariaLabel = title;
      if (!dialog().open) dialog().showModal();
    },
  };
})();
