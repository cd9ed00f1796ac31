import type { Schemas } from "../../api/types.ts";
import type { Pages } from "../../state/load.ts";
import { AUDIT_ACTIONS } from "../../text/audit-actions.ts";
import { capitalized } from "../../text/names.ts";
import { exactTime } from "../../text/time.ts";
import { Button } from "../../ui/button.tsx";
import { Copyable, showResult } from "../../ui/copy.tsx";
import { Facts, Named, Time } from "../../ui/labels.tsx";
import { Empty } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/table.tsx";

type AuditEvent = Schemas["AuditEvent"];

function describe({ action, detail }: AuditEvent): string {
  const text = AUDIT_ACTIONS.get(action) ?? action;
  // One action covers both, and only the event says which it was.
  return text.replace("SCIM token or a guard key", detail.kind === "guard" ? "guard key" : "SCIM token");
}

function actorOf({ actorType, actorName }: AuditEvent): string {
  if (actorType === "scim") return actorName ? `${actorName}, over SCIM` : "A directory, over SCIM";
  return actorType === "user" || actorType === "agent" ? (actorName ?? capitalized(actorType)) : capitalized(actorType);
}

/** Returns the name of what the event was about, if it has a name and is not the actor. */
function subjectOf({ actor, target, targetName, detail }: AuditEvent): string | undefined {
  const names = [
    target !== actor && targetName,
    detail.name,
    detail.email,
    detail.login,
    detail.workspace,
    detail.provider,
  ];
  return names.find((name) => typeof name === "string");
}

function showDetails(event: AuditEvent): void {
  const { action, actor, viaAgent, target, targetName, ip, userAgent, createdAt, detail } = event;
  const facts = {
    When: exactTime(createdAt),
    Action: <code>{action}</code>,
    Actor: <Named name={actorOf(event)} detail={actor} />,
    "Through agent": viaAgent,
    Target: target && <Named name={targetName ?? target} detail={target} />,
    "IP address": ip,
    "User agent": userAgent,
  };
  showResult(describe(event), [
    <Facts of={facts} />,
    Object.keys(detail).length > 0 && <Copyable label="Detail" text={JSON.stringify(detail, null, 2)} />,
  ]);
}

export function AuditTable({ pages, isBrief }: { pages: Pages<AuditEvent>; isBrief?: boolean }) {
  return (
    <PagedTable
      pages={pages}
      empty={<Empty icon="list" title={isBrief ? "Nothing has happened yet" : "No events match"} />}
      columns={{
        Event: (event) => <Named name={describe(event)} detail={subjectOf(event)} />,
        By: (event) => actorOf(event) + (event.viaAgent ? ", through an agent" : ""),
        ...(!isBrief && { "IP address": (event: AuditEvent) => event.ip && <code>{event.ip}</code> }),
        When: (event) => <Time at={event.createdAt} />,
      }}
      actions={(event) => (
        <Button look="small quiet" onClick={() => showDetails(event)}>
          Details
        </Button>
      )}
    />
  );
}
