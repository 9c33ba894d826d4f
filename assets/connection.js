/** Getting an answer from a server that may be slow, busy or away. It knows nothing of Dash. */
window.connection = (() => {
  const PAUSES_S = [1, 2, 4, 8, 15, 30];
  const LONGEST_PAUSE_S = 60;
  const SILENCE_MS = 150000; // longer than the server lets a job take
  const REFUSALS = [429, 503];
  const OUTAGES = [408, 502, 504];
  const WORTH_COMPRESSING = 100000; // characters
  const NOTES = "application/x-hxsim-notes"; // see `hxsim/web/server/notes.py`

  /** The requests in trouble: `{message, retry, buttons}`. `buttons` has an action by its label. */
  const troubles = new Set();

  function showTroubles() {
    const stopped = [...troubles].find(({ buttons }) => buttons);
    const { message = "", buttons = {} } = stopped ?? [...troubles][0] ?? {};
    const banner = document.getElementById("connection");
    document.body.classList.toggle("offline", troubles.size > 0);
    if (!stopped && banner.textContent === message) return;
    banner.textContent = message;
    for (const [textContent, onclick] of Object.entries(buttons)) {
      banner.append(Object.assign(document.createElement("button"), { textContent, onclick }));
    }
  }

  /** Sends every request that is in trouble again, without waiting for its pause to end. */
  function retryNow() {
    for (const { retry } of [...troubles]) retry();
  }
  window.addEventListener("online", retryNow);

  function pauseAfter(failures, answer) {
    const asked = answer?.headers.get("Retry-After");
    const askedSeconds = Number(asked) || (Date.parse(asked) - Date.now()) / 1000 || 0;
    const seconds = Math.min(Math.max(PAUSES_S[failures - 1], askedSeconds), LONGEST_PAUSE_S);
    return 1000 * seconds * (1 + Math.random() / 4); // so that a class does not return all at once
  }

  /**
   * Calls `attempt` until it gives an answer worth having, with growing pauses. After the last of
   * them it waits for the user. `onFailure(count)` hears of each failure, and `signal` gives up.
   */
  async function persist(attempt, { signal, onlyIfRefused, onFailure, moreButtons } = {}) {
    let trouble = null;
    try {
      for (let failures = 1; ; failures++) {
        const answer = await attempt().catch((error) => {
          if (onlyIfRefused || signal?.aborted) throw error;
        });
        const isRefused = REFUSALS.includes(answer?.status);
        const isOutage = !onlyIfRefused && (!answer || OUTAGES.includes(answer.status));
        if (!isRefused && !isOutage) return answer;
        onFailure?.(failures);
        const cause = isRefused ? "The server is busy" : "The server cannot be reached";
        const hasStopped = failures > PAUSES_S.length;
        await new Promise((retry, reject) => {
          trouble = { message: `${cause}. Your settings are kept. `, retry };
          if (hasStopped) trouble.buttons = { "Try again": retryNow, ...moreButtons };
          else {
            trouble.message += "Trying again…";
            setTimeout(retry, pauseAfter(failures, answer));
          }
          signal?.addEventListener("abort", reject);
          troubles.add(trouble);
          showTroubles();
        });
        if (hasStopped) failures = 0;
        troubles.delete(trouble);
        showTroubles();
      }
    } finally {
      if (troubles.delete(trouble)) showTroubles();
    }
  }

  async function compressed({ body, headers }) {
    const stream = new Blob([body]).stream().pipeThrough(new CompressionStream("gzip"));
    return {
      body: await new Response(stream).blob(),
      headers: { ...headers, "Content-Encoding": "gzip" },
    };
  }

  /** The notes that have arrived in full, and after the last of them the status and the body. */
  function parseNotes(text, from) {
    const notes = [];
    for (let end = text.indexOf("\n", from); end >= 0; end = text.indexOf("\n", from)) {
      const note = JSON.parse(text.slice(from, end));
      if (note.status) return { notes, next: from, status: note.status, body: text.slice(end + 1) };
      notes.push(note);
      from = end + 1;
    }
    return { notes, next: from };
  }

  /**
   * Like `fetch`, which cannot follow an upload. `onNote` hears `{sent, total}` in bytes of a large
   * one, and then the server's notes. It fails on silence, but never for being slow. It gives
   * `{status, text, headers, isPlain}`: the server's errors are plain text, and a proxy's are HTML.
   */
  async function post(address, options, { signal, onNote }) {
    const isLarge = options.body.length > WORTH_COMPRESSING;
    const { body, headers } = isLarge ? await compressed(options) : options;
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    let silence = setTimeout(abort, SILENCE_MS);
    let progress = { next: 0 };

    function heard() {
      clearTimeout(silence);
      silence = setTimeout(abort, SILENCE_MS);
    }

    function readNotes() {
      if (request.getResponseHeader("Content-Type") !== NOTES) return false;
      progress = parseNotes(request.responseText, progress.next);
      progress.notes.forEach(onNote);
      return true;
    }

    if (isLarge) {
      onNote({ sent: 0, total: body.size });
      request.upload.onprogress = ({ loaded, total }) => {
        heard();
        onNote({ sent: loaded, total });
      };
    }
    request.onprogress = () => {
      heard();
      readNotes();
    };
    request.open("POST", address);
    for (const header of Object.entries(headers)) request.setRequestHeader(...header);
    request.setRequestHeader("Accept", NOTES);
    signal.addEventListener("abort", abort);
    await new Promise((resolve) => {
      request.onloadend = resolve;
      request.send(body);
    });
    clearTimeout(silence);

    const { status, body: text } = readNotes()
      ? progress
      : { status: request.status, body: request.responseText };
    if (!status) throw new Error("The request got no answer.");
    const retryAfter = request.getResponseHeader("Retry-After") ?? "";
    const type = request.getResponseHeader("Content-Type") ?? "";
    const isPlain = type === NOTES || type.startsWith("text/plain");
    return { status, text, headers: new Headers({ "Retry-After": retryAfter }), isPlain };
  }

  return {
    persist,
    post,

    retryNow,

    /** Shows a failure that only the user retries. The function returned takes it away again. */
    offerRetry(message, retry, moreButtons = {}) {
      const buttons = { "Try again": retryNow, ...moreButtons };
      const trouble = { message: `${message} `, retry, buttons };
      troubles.add(trouble);
      showTroubles();
      return () => troubles.delete(trouble) && showTroubles();
    },

    waitingText: (ahead) =>
      `Waiting for the server: ${ahead} large ${ahead > 1 ? "requests are" : "request is"} ahead.`,
  };
})();
