// This is the host platform's back end. Keyward tells it by webhook when a wall starts or ends, and decides who may
// call its one route.
import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { authorize, createApi, KeywardError } from "../keyward.ts";
import { listen } from "../listen.ts";
import { Sandboxes } from "./sandboxes.ts";
import { buildSite } from "./site.ts";

export interface AppSettings {
  port: number;
  keywardUrl: string;
  /** Holds Keyward's `API_KEY`, which never leaves this server. */
  sharedKey: string;
}

interface KeywardEvent {
  type: string;
  data: { target: string };
}

export async function startApp({ port, keywardUrl, sharedKey }: AppSettings): Promise<void> {
  const platform = createApi({ url: keywardUrl, token: sharedKey });
  const sandboxes = new Sandboxes(platform, `http://localhost:${port}`);
  const serveSite = await buildSite(keywardUrl);
  const { secret } = await platform.post("/api/admin/webhooks", {
    body: {
      url: `http://127.0.0.1:${port}/webhooks/keyward`,
      events: ["work_session.create", "work_session.terminate", "work_session.delete"],
    },
  });

  async function receiveEvent(request: IncomingMessage): Promise<Response> {
    let event: KeywardEvent;
    try {
      event = new Webhook(secret).verify(
        await text(request),
        request.headers as Record<string, string>,
      ) as KeywardEvent;
    } catch {
      return Response.json({ error: "The signature is wrong." }, { status: 401 });
    }
    try {
      await (event.type === "work_session.create"
        ? sandboxes.start(event.data.target)
        : sandboxes.stop(event.data.target));
    } catch (error) {
      // Events can come out of order, so the wall may have ended already. Any other failure has Keyward try again.
      if (!(error instanceof KeywardError && [404, 409].includes(error.status))) throw error;
    }
    return Response.json({ ok: true });
  }

  async function restartSandbox(request: IncomingMessage, sessionId: string): Promise<Response> {
    const decision = await authorize(request, { sessionId, role: "owner" }, { url: keywardUrl });
    if (!decision.allowed) return decision.response;
    await sandboxes.stop(sessionId);
    await sandboxes.start(sessionId);
    return Response.json({ ok: true }, { status: 201 });
  }

  await listen(port, async (request, { pathname }) => {
    if (request.method === "GET") return serveSite(pathname);
    if (request.method === "POST" && pathname === "/webhooks/keyward") return receiveEvent(request);
    const sessionId = /^\/api\/walls\/([\w-]+)\/sandbox$/.exec(pathname)?.[1];
    if (request.method === "POST" && sessionId) return restartSandbox(request, sessionId);
    return Response.json({ error: "There is no such route." }, { status: 404 });
  });
}
