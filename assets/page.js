/** Turns what the user does into requests to the page's callback (see `hxsim/web/page.py`). */
window.page = (() => {
  /** The last answer's state. */
  let state = { link: location.search, drafts: [], shape: null };
  /**
   * What the user did since: `{name, value, gesture}` for an entry, with `isPress` for a button
   * and `isOfTab` if it lies within the open tab; or `{travel}` for Undo and Redo.
   */
  let queue = [];
  let sent = [];
  let linkToOpen = location.search;
  let isOpening = false;
  /** The state that Back or Forward has left, until the one that they lead to is known. */
  let left = null;
  /** The last request was made in a drag, and asked for a lighter plot. */
  let hurried = false;
  let isDragging = false;
  /** The fit that the last request told of, for the server to word in the user's own form. */
  let fitted;
  const FAILURES_BEFORE_A_PRESS_IS_DROPPED = 3;

  const pair = ({ name, value }) => [name, value];
  const essence = ({ link, drafts }) => ({ link, drafts });
  const isWaiting = (name) => [...sent, ...queue].some((action) => action.name === name);

  const channel = new Channel("page", {
    next() {
      isOpening = linkToOpen !== null;
      if (isOpening) {
        state = { ...state, link: linkToOpen, drafts: [], shape: null };
        linkToOpen = null;
        fitted = undefined;
        return { link: state.link };
      }
      const hasTravelled = travel();
      const hasNewFit = ![undefined, fitted].includes(fitOnShow());
      if (!queue.length && !hasTravelled && !hasNewFit && (isDragging || !hurried)) return null;
      fitted = fitOnShow();
      hurried = isDragging;
      // A request is one gesture's, so that each can be undone alone.
      const next = queue.findIndex(({ gesture }) => gesture !== queue[0].gesture);
      sent = queue.splice(0, next < 0 ? queue.length : next);
      return {
        link: state.link,
        shape: state.shape,
        hurried,
        fitted,
        entries: [...state.drafts, ...sent.filter((action) => !action.isPress).map(pair)],
        pressed: sent.at(-1)?.isPress ? pair(sent.at(-1)) : null,
      };
    },

    replied(reply) {
      const before = essence(state);
      if (!state.view) undo.resume(essence(reply));
      state = reply;
      recordStep(before);
      endPress();
      if (linkToOpen !== null) return;
      controls.show("page", reply.view, isWaiting);
      // A damaged link stays in the address bar until the first edit, so that it can be mended.
      share.follow(reply, { keepAddress: isOpening && !reply.linkIsSound });
      // After the text around it has its size, and after the next request has left, so that the
      // server works while Plotly does.
      const options = { hurried };
      queueMicrotask(() => plots.show(reply.figure, options));
      if (reply.message) toast(reply.message);
    },

    failed(message) {
      const entries = sent.filter((action) => !action.isPress).map(pair);
      const before = essence(state);
      state.drafts = [...new Map([...state.drafts, ...entries])];
      recordStep(before);
      if (state.view) {
        Object.assign(state.view.values, Object.fromEntries(entries));
        state.view.texts.stale = `Out of date. ${message}`;
        state.view.flags.push("stale");
        controls.show("page", state.view, isWaiting);
      }
      endPress();
      if (!state.view) connection.offerReload(message);
    },

    noted({ ahead }) {
      const text = ahead ? connection.waitingText(ahead) : "";
      const notice = document.getElementById("waiting");
      if (notice.textContent !== text) notice.textContent = text;
      document.body.classList.toggle("queued", ahead > 0);
    },

    // A newer edit may well be lighter, or lack what the server fails on.
    isOutdated({ failures, isQueued }) {
      if (linkToOpen !== null) return true;
      if (!queue.length || queue[0].travel) return false;
      if (sent.at(-1)?.isPress) return failures >= FAILURES_BEFORE_A_PRESS_IS_DROPPED;
      return failures > 0 || isQueued;
    },

    withdrawn() {
      const isReplaced = ({ name }) => queue.some((action) => action.name === name);
      if (linkToOpen === null) {
        if (sent.at(-1)?.isPress) toast("The server did not carry out your last click.");
        queue.unshift(...sent.filter((action) => !action.isPress && !isReplaced(action)));
        joinGestures();
      }
      endPress();
    },
  });

  function fitOnShow() {
    if (!state.view?.flags.includes("tab:fit")) return undefined;
    return document.querySelector(".fit-file:not([hidden]) [name=adopt]")?.value;
  }

  /** Goes through the Undos and Redos at the head of the queue, and tells whether any moved. */
  function travel() {
    let hasMoved = false;
    while (queue[0]?.travel) {
      const reached = undo.move(queue.shift().travel, state);
      state = { ...state, ...reached };
      hasMoved ||= Boolean(reached);
    }
    return hasMoved;
  }

  function recordStep(before) {
    if (sent.length) undo.record(before, essence(state), sent.at(-1));
    if (!isOpening || !left) return;
    undo.record(left, essence(state), { gesture: {}, isOfTab: true });
    left = null;
  }

  /** What was withdrawn must go with the newer edits, which may be what makes it bearable. */
  function joinGestures() {
    for (const action of queue) {
      if (action.travel) return;
      action.gesture = queue[0].gesture;
      if (action.isPress) return; // it can renumber rows, so what follows must wait
    }
  }

  function endPress() {
    const { button, area } = sent.at(-1) ?? {};
    sent = [];
    button?.removeAttribute("aria-busy");
    // Keep the keyboard's place when a button removes or hides itself.
    setTimeout(() => area && document.activeElement === document.body && focusOn(area), 50);
  }

  function focusOn(area) {
    area.tabIndex = -1;
    area.focus({ preventScroll: true });
  }

  function enter(values, gesture = {}, isOfTab = true) {
    const barrier = queue.findLastIndex((action) => action.isPress || action.travel);
    queue = queue.filter((action, index) => index <= barrier || !(action.name in values));
    queue.push(
      ...Object.entries(values).map(([name, value]) => ({ name, value, gesture, isOfTab })),
    );
    channel.wake();
  }

  function press(name, value, button) {
    button?.setAttribute("aria-busy", "true");
    const area = button?.closest("aside, main");
    const isOfTab = !button || isInTab(button);
    queue.push({ name, value, gesture: {}, isOfTab, isPress: true, button, area });
    channel.wake();
  }

  const isInTab = (element) => Boolean(element.closest("[role=tabpanel]"));
  const isOurs = (element) => element?.matches("[data-control]:not([name^=fit-])");

  document.addEventListener("input", ({ target }) => {
    if (!isOurs(target)) return;
    enter({ [target.name]: target.value }, undo.gestureIn(target), isInTab(target));
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (isOurs(button)) press(button.name, button.value, button);
  });

  document.addEventListener("pointerdown", ({ target }) => {
    isDragging = isOurs(target) && target.type === "range";
  });
  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, () => {
      isDragging = false;
      if (hurried) channel.wake();
    });
  }

  document.addEventListener("keydown", ({ target, key }) => {
    const neighbours = {
      ArrowLeft: target.previousElementSibling,
      ArrowRight: target.nextElementSibling,
    };
    if (!isOurs(target) || target.role !== "tab" || !neighbours[key]) return;
    neighbours[key].focus();
    neighbours[key].click();
  });

  window.addEventListener("popstate", () => {
    document.activeElement.blur();
    if (state.view) left ??= essence(state);
    linkToOpen = location.search;
    queue = [];
    channel.wake();
  });

  return {
    enter,
    press,

    /** A new fit is about to be drawn. The last one's settings must not stand beside it. */
    hearOfFit() {
      delete state.view?.texts["found-in-form"];
      fitted = undefined;
      setTimeout(() => channel.wake());
    },

    /** Undo (−1) or Redo (1), in its turn after the edits that are still on their way. */
    travel(direction) {
      controls.stopTyping();
      queue.push({ travel: direction });
      channel.wake();
    },

    /** Why the link lacks something that was entered, once the server has answered. */
    shortfall() {
      const marked = [...document.querySelectorAll("[aria-invalid=true]:not([hidden] *)")];
      if (marked.some(isOurs)) return "mend the marked entry first";
      return !state.view || state.view.flags.includes("stale") ? "the page is out of date" : null;
    },
  };
})();
