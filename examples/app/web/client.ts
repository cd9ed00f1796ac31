import { createClient } from "../keyward.ts";

/** The bundler fills this in. */
declare const KEYWARD_URL: string;

export const keyward = createClient({
  url: KEYWARD_URL,
  // This lets `keyward.fetch` send the token to this app's own back end.
  origins: [location.origin],
});

export async function restartSandbox(sessionId: string): Promise<void> {
  const reply = await keyward.fetch(`/api/walls/${sessionId}/sandbox`, { method: "POST" });
  if (!reply.ok) throw new Error(((await reply.json()) as { error: string }).error);
}
