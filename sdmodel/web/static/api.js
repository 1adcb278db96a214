// Questions to the server.

const GONE =
  "The server does not answer. Start sdmodel serve again; the address keeps your scenario.";
const RESTARTED =
  "The server has been started again, perhaps with another model or options. Reload the page.";

let instance; // of the server that the page was built from

async function post(name, question, signal) {
  const headers = { "content-type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(question), signal };
  const response = await fetch(`api/${name}`, request).catch(() => Promise.reject(new Error(GONE)));
  const answering = response.headers.get("x-sdmodel-instance");
  instance ??= answering;
  if (answering && answering !== instance) throw new Error(RESTARTED);
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(refusal.error);
}

export const ask = async (name, question = {}) => (await post(name, question)).json();

async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { value, done } = await reader.read().catch(() => ({ done: true }));
    if (done) throw new Error(GONE);
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

// A slow question. Asking again, or cancelling, abandons the last one here and on the server.
export class Slow {
  #last = new AbortController();

  constructor(name) {
    this.name = name;
  }

  cancel() {
    this.#last.abort();
  }

  async ask(question, { answer, error, progress = () => {}, end = () => {} }) {
    this.cancel();
    const { signal } = (this.#last = new AbortController());
    try {
      for await (const message of messages(await post(this.name, question, signal))) {
        if (signal.aborted) return;
        if (message.error) throw new Error(message.error);
        if (message.end) break;
        if (message.answer) answer(message.answer);
        else progress(message.progress);
      }
    } catch (problem) {
      if (signal.aborted) return;
      error(problem);
    }
    end();
  }
}
