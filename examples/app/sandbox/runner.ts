// This process stands in for a sandbox, which would be a container. It keeps the notes that collaborators send, and asks
// a model for more through Keyward's broker.
import { writeFileSync } from "node:fs";
import { connectRunner, type Frame } from "../keyward.ts";
import { startGateway } from "./gateway.ts";
import { wallPage, terminalPage } from "./pages.ts";

const MAX_NOTES = 60;
const MAX_NOTE_LENGTH = 280;

function variable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set`);
  return value;
}

const sessionId = variable("SESSION_ID");
let notes: string[] = [];
let log = [`runner started for work session ${sessionId}`, `MUSE_BASE_URL=${variable("MUSE_BASE_URL")}`];

const gateway = await startGateway(
  {
    sessionId,
    sandboxPublicKey: JSON.parse(variable("SANDBOX_PUBLIC_KEY")) as object,
    appOrigin: variable("APP_ORIGIN"),
  },
  { wall: { role: "viewer", render: () => wallPage(notes) }, terminal: { render: () => terminalPage(log) } },
);

function pin(text: string, logLine: string): void {
  notes = [...notes, text.slice(0, MAX_NOTE_LENGTH)].slice(-MAX_NOTES);
  log = [...log, logLine].slice(-MAX_NOTES);
  writeFileSync("notes.json", JSON.stringify(notes));
  runner.send({ type: "changed" });
}

/** This is an ordinary call to a model. The URL is the broker's, and the "key" is a broker token. */
async function suggest(): Promise<string> {
  const reply = await fetch(`${variable("MUSE_BASE_URL")}/chat/completions`, {
    method: "POST",
    headers: { authorization: `Bearer ${variable("MUSE_API_KEY")}`, "content-type": "application/json" },
    body: JSON.stringify({
      model: "muse-1",
      messages: [{ role: "user", content: `Add a note to: ${notes.join("; ")}` }],
    }),
  });
  const body = (await reply.json()) as { choices?: { message: { content: string } }[]; error?: { message: string } };
  return body.choices?.[0]?.message.content ?? body.error?.message ?? "The model said nothing";
}

function onFrame(frame: Frame): void {
  if (frame.type === "init") return runner.report("running", gateway.tunnelUrls);
  // Keyward sets `from`, whatever the browser sent, and relays nothing from a viewer.
  const from = frame.from as { id: string; role: string };
  if (frame.type === "note" && typeof frame.text === "string") pin(frame.text, `note from ${from.role} ${from.id}`);
  if (frame.type === "suggest")
    void suggest()
      .catch(String)
      .then((text) => pin(text, `suggestion for ${from.role} ${from.id}`));
}

const runner = connectRunner({ url: variable("KEYWARD_URL"), sessionId, token: variable("RUNNER_TOKEN"), onFrame });
process.on("disconnect", () => process.exit());
