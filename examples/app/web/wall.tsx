import { useEffect, useState } from "preact/hooks";
import { joinRoom, watchSandboxToken, type CloseReason, type Room, type SandboxTokenWatch } from "../keyward.ts";
import { keyward, restartSandbox } from "./client.ts";
import { useAction, useLoaded, useObserved, withFields } from "./hooks.tsx";
import { People } from "./people.tsx";

interface Live {
  room: Room;
  sandbox: SandboxTokenWatch;
}

const SERVICES = { wall: "Wall", terminal: "Terminal" };

export function Wall({ id }: { id: string }) {
  const [live, setLive] = useState<Live>();
  const [changes, setChanges] = useState(0);

  useEffect(() => {
    const sandbox = watchSandboxToken(keyward, id);
    const room = joinRoom(keyward, id, {
      onFrame({ type }) {
        if (type === "init" || type === "status") void sandbox.renew();
        if (type === "init" || type === "changed") setChanges((count) => count + 1);
      },
    });
    room.subscribe(({ connection }) => connection === "closed" && sandbox.close());
    setLive({ room, sandbox });
    return room.close;
  }, [id]);

  return live ? <LiveWall {...live} id={id} changes={changes} /> : null;
}

function LiveWall({ id, room, sandbox, changes }: Live & { id: string; changes: number }) {
  const { connection, closeReason, workSession, connectedUsers, runnerConnected } = useObserved(room);
  const access = useLoaded(
    async () => workSession && keyward.get("/api/sessions/{id}", { params: { id } }),
    [workSession?.id],
  );
  const { run, problem } = useAction();

  if (connection === "closed") return <Closed reason={closeReason} wasInside={workSession !== undefined} />;
  if (access.error) return <p role="alert">{access.error.message}</p>;
  if (!workSession || !access.value)
    return (
      <p role="status" class="empty">
        Connecting…
      </p>
    );

  const { role } = access.value;
  const status = connection !== "open" ? "Reconnecting…" : runnerConnected ? "Live" : "No runner";
  const pin = withFields((field, form) => {
    if (field("text") && room.send({ type: "note", text: field("text") })) form.reset();
  });
  const end = () =>
    confirm("End this wall for everyone?") && run(() => keyward.delete("/api/sessions/{id}", { params: { id } }));
  return (
    <>
      <div class="row title">
        <h1>{workSession.title || "Untitled"}</h1>
        <span role="status" class={status === "Live" ? "badge live" : "badge"}>
          {status}
        </span>
        {role === "owner" && (
          <button class="quiet" onClick={() => run(() => restartSandbox(id))}>
            Restart sandbox
          </button>
        )}
        {role === "owner" && (
          <button class="quiet" onClick={end}>
            End wall
          </button>
        )}
      </div>
      {problem}
      <div class="columns">
        <section class="card" aria-label="Sandbox">
          <Services sandbox={sandbox} changes={changes} />
          {role === "viewer" ? (
            <p class="muted">You are a viewer, so you can look but not pin.</p>
          ) : (
            <form class="row" onSubmit={pin}>
              <input
                name="text"
                aria-label="Note"
                placeholder="Write a note"
                maxLength={280}
                autocomplete="off"
                required
              />
              <button disabled={status !== "Live"}>Pin it</button>
              <button
                type="button"
                class="quiet"
                disabled={status !== "Live"}
                onClick={() => room.send({ type: "suggest" })}
              >
                Suggest one
              </button>
            </form>
          )}
        </section>
        <People id={id} isOwner={role === "owner"} present={connectedUsers} />
      </div>
    </>
  );
}

/** Both tabs are offered to everyone, to show that it is the gateway that keeps a viewer out of the terminal. */
function Services({ sandbox, changes }: { sandbox: SandboxTokenWatch; changes: number }) {
  const [shown, show] = useState<keyof typeof SERVICES>("wall");
  const state = useObserved(sandbox);
  const tunnel = state.status === "ready" && state.tunnelUrls[shown];
  const address = tunnel && `${tunnel}?token=${state.token}`;
  return (
    <>
      <div class="row">
        {(["wall", "terminal"] as const).map((name) => (
          <button key={name} class="tab" aria-pressed={name === shown} onClick={() => show(name)}>
            {SERVICES[name]}
          </button>
        ))}
      </div>
      {address ? (
        // A new key makes a new frame, which loads afresh and adds nothing to the browser's history.
        <iframe key={`${address} ${changes}`} src={address} title={SERVICES[shown]} sandbox="allow-same-origin" />
      ) : (
        <p class="empty frame">Waiting for the sandbox…</p>
      )}
    </>
  );
}

function Closed({ reason, wasInside }: { reason?: CloseReason; wasInside: boolean }) {
  const [title, advice] =
    reason === "ended"
      ? ["This wall has ended", "Its sandbox and its notes are gone."]
      : wasInside
        ? ["You no longer have access", "Ask the wall's owner for a new invitation."]
        : ["There is no such wall", "Or it is private. Ask its owner for an invitation."];
  return (
    <section class="card narrow">
      <h1>{title}</h1>
      <p role="status" class="muted">
        {advice}
      </p>
      <a href="/">Back to your walls</a>
    </section>
  );
}
