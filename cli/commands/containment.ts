// `users contain`, `keys contain` and `agents contain` all show what will end, ask, and then end it.
import type { Schemas } from "../../client/src/index.ts";
import type { CommandResult, OptionValues } from "../command.ts";
import { usageError } from "../failure.ts";
import { SERVER_OPTIONS } from "../server/connect.ts";
import { confirm, YES_OPTION } from "../terminal/input.ts";
import { formatTime, printNote, table } from "../terminal/output.ts";

type Containment = Schemas["Containment"];
type ItemKind = Containment["items"][number]["kind"];

export const CONTAINMENT_OPTIONS = {
  since: {
    value: "TIME",
    help: "Spare what it did for others before this: 2026-12-01, 2026-12-01T09:00:00Z, or 36h ago",
  },
  keep: { value: "IDS", list: true, help: "Spare these items, and what came from them" },
  "dry-run": { help: "Only show what would end" },
  ...YES_OPTION,
  ...SERVER_OPTIONS,
} as const;

/** The two calls of one containment route. */
export interface ContainmentRoute {
  preview(query: { since?: string; keep?: string[] }): Promise<Containment>;
  end(body: { since?: string; keep?: string[] }): Promise<Containment>;
}

const EFFECTS: Record<ItemKind, string> = {
  login_session: "ended",
  api_key: "revoked",
  password: "removed",
  first_sign_in: "no longer awaited",
  passkey: "removed",
  authenticator_app: "removed",
  recovery_codes: "removed",
  provider: "unlinked",
  address: "no longer trusted",
  stored_credential: "deleted",
  delegation: "ended",
  agent: "suspended",
  invite: "deleted",
  invite_code: "withdrawn",
  reset_link: "ended",
  share_link: "revoked",
  runner_token: "ended",
  open_work_session: "made private",
  participant: "removed",
  account: "disabled",
  connected_app: "disconnected",
  client: "deleted",
  resource: "deleted",
  site: "deleted",
  broker_token: "ended",
  connection_consent: "withdrawn",
  connection: "turned off",
  webhook: "turned off",
  team_member: "removed",
  team_grant: "removed",
  team_groups: "removed",
  integration_token: "revoked",
};

const UNIT_MS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** An age is turned into a time once, so that the preview and the ending agree. The server reads any other form. */
export function sinceTime(typed: string | undefined, now: number): string | undefined {
  const age = /^(\d{1,5}) ?(m|min|minutes?|h|hours?|d|days?|w|weeks?)( ago)?$/.exec(typed?.toLowerCase() ?? "");
  const unitMs = UNIT_MS[age?.[2]?.charAt(0) ?? ""];
  return age && unitMs ? new Date(Math.max(0, now - Number(age[1]) * unitMs)).toISOString() : typed;
}

function describeItems({ items, counts, truncated }: Containment): string[] {
  const totals = Object.entries(counts).map(([kind, count]) => `${kind} ${count}`);
  const rows = table(items, {
    KIND: (item) => item.kind,
    EFFECT: (item) => EFFECTS[item.kind],
    ID: (item) => item.id,
    MADE: (item) => formatTime(item.createdAt),
    NAME: (item) => item.name,
  });
  return truncated ? [...rows, `Only the newest of each kind are listed. In all: ${totals.join(", ")}.`] : rows;
}

/** A mistyped id would spare nothing, and the item that was meant would end for good. */
async function requireKeptItems(route: ContainmentRoute, keep: string[]): Promise<void> {
  const { items, truncated } = await route.preview({});
  const position = keep.findIndex((kept) => !items.some(({ id }) => id.toLowerCase() === kept.toLowerCase()));
  if (position === -1) return;
  const message = `Id number ${position + 1} of --keep is not among the items that --dry-run lists.`;
  if (truncated) printNote(`${message} That list is not complete, so check the id.`);
  else throw usageError(`${message} Nothing was changed.`);
}

/** `source` names what was stolen, as in "the key ci". `afterwards` says what is left for the person to do. */
export async function contain(
  route: ContainmentRoute,
  options: OptionValues<typeof CONTAINMENT_OPTIONS>,
  source: string,
  afterwards: string[] = [],
): Promise<CommandResult> {
  const selection = { since: sinceTime(options.since, Date.now()), keep: options.keep };
  if (options.keep) await requireKeptItems(route, options.keep);
  if (options["dry-run"]) {
    const preview = await route.preview(selection);
    return { json: { ...preview, dryRun: true }, lines: describeItems(preview) };
  }
  if (!options.yes) {
    printNote(...describeItems(await route.preview(selection)), "");
    await confirm(`This ends all of that, and whatever else ${source} makes before you answer.`, false);
  }
  const ended = await route.end(selection);
  return { json: ended, lines: [...describeItems(ended), "", `Contained ${source}.`, ...afterwards] };
}
