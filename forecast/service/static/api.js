// Talking to the service.

/** The answer as JSON. A refusal is thrown as an Error that has the refusal's own fields. */
export async function call(method, url, body) {
  const json = body && !(body instanceof FormData);
  const headers = json ? { "Content-Type": "application/json" } : {};
  const response = await fetch(url, { method, headers, body: json ? JSON.stringify(body) : body }).catch(() => {
    throw new Error("The service does not answer. Check that it is still running.");
  });
  const content = await response.json().catch(() => ({}));
  if (!response.ok) throw Object.assign(new Error(content.detail ?? response.statusText), content);
  return content;
}

/** Runs `work` one at a time. Calls made meanwhile become one more run, so the last input always counts. */
export function oneAtATime(work) {
  let running = false;
  let again = false;
  return async function start() {
    again = running;
    if (running) return;
    running = true;
    try {
      await work();
    } finally {
      running = false;
      if (again) start();
    }
  };
}
