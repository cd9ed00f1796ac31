import { keyward } from "./client.ts";
import { useAction, useLoaded, withFields } from "./hooks.tsx";

async function listWalls() {
  const walls = [];
  for await (const wall of keyward.list("/api/sessions")) if (wall.status !== "terminated") walls.push(wall);
  return walls;
}

/** A wall is a work session, and this app's back end starts its sandbox when the webhook tells it of one. */
async function createWall(title: string): Promise<void> {
  const body = { workspace: "pinboard", title, visibility: "private" } as const;
  const { session } = await keyward.post("/api/sessions", { body });

  location.assign(`/walls/${session.id}`);
}

export function Home() {
  const walls = useLoaded(listWalls);
  const { run, busy, problem } = useAction();
  return (
    <>
      <h1>Your walls</h1>
      <form class="row" onSubmit={withFields((field) => run(() => createWall(field("title"))))}>
        <input name="title" aria-label="Name of a new wall" placeholder="Name a new wall" maxLength={80} required />
        <button disabled={busy}>Create wall</button>
      </form>
      {problem}
      {walls.error && <p role="alert">{walls.error.message}</p>}
      {walls.value?.length === 0 && <p class="empty">No walls yet. Create one, or open an invitation.</p>}
      <ul class="tiles">
        {walls.value?.map(({ id, title, role }) => (
          <li key={id}>
            <a class="card" href={`/walls/${id}`}>
              <strong>{title || "Untitled"}</strong>
              <span class="badge">{role}</span>
            </a>
          </li>
        ))}
      </ul>
    </>
  );
}

/** Joining takes a click, so that a link alone shows nobody's name to a wall's owner. */
export function Join({ token }: { token: string }) {
  const { run, busy, problem } = useAction();
  async function join(): Promise<void> {
    if (!token) throw new Error("This link is cut short. Copy the whole of it, with the part after #.");
    const { sessionId } = await keyward.post("/api/sessions/join/{token}", { params: { token } });
    location.replace(`/walls/${sessionId}`);
  }
  return (
    <section class="card narrow">
      <h1>You are invited to a wall</h1>
      <p class="muted">The people on it will see your name and address.</p>
      {problem}
      <button disabled={busy} onClick={() => run(join)}>
        Join the wall
      </button>
    </section>
  );
}
