import { useState } from "preact/hooks";
import { api } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { AUDIT_ACTIONS } from "../../text/audit-actions.ts";
import { DisplayError } from "../../text/errors.ts";
import { Button } from "../../ui/button.tsx";
import { Copyable, showOnce } from "../../ui/copy.tsx";
import { SelectField, TextField, type Option } from "../../ui/fields.tsx";
import { FormDialog, type Values } from "../../ui/form.tsx";
import { openDialog, toast } from "../../ui/overlays.tsx";

type Webhook = Schemas["Webhook"];

const GRACE_PERIODS = [
  ["86400", "For a day"],
  ["604800", "For a week"],
  ["3600", "For an hour"],
  ["0", "Not at all, because it has leaked"],
] as const;

function showSecret({ secret }: { secret: string }): void {
  showOnce("The webhook's secret", [
    <p class="muted">Give it to the receiver, which checks each delivery with a Standard Webhooks library.</p>,
    <Copyable label="Signing secret" text={secret} />,
  ]);
}

/** Each family of events, such as `user.*`, comes before its own members. */
function eventOptions(events: string[]): Option[] {
  const families = Map.groupBy(events.toSorted(), (event) => event.slice(0, event.indexOf(".")));
  return [
    ["", "None"],
    ["*", "Every event"],
    ...[...families].flatMap(([family, members]): Option[] => [
      [`${family}.*`, `${family}.* (all of this family)`],
      ...members.map((event) => [event, `${event} (${AUDIT_ACTIONS.get(event) ?? "no description"})`] as const),
    ]),
  ];
}

export async function openWebhookForm(old?: Webhook): Promise<void> {
  const { events } = await api("GET /api/admin/webhook-events");
  openDialog(<WebhookForm old={old} options={eventOptions(events)} />);
}

function WebhookForm({ old, options }: { old?: Webhook; options: Option[] }) {
  const [rows, setRows] = useState(old?.events ?? ["work_session.*"]);

  async function save(values: Values) {
    const body = { url: values.text("url"), events: [...new Set(values.all("events").filter(Boolean))] };
    if (body.events.length === 0) throw new DisplayError("Choose at least one event.");
    if (!old) return showSecret(await api("POST /api/admin/webhooks", { body }));
    await api("PATCH /api/admin/webhooks/{id}", { id: old.id, body });
    toast("The webhook is saved");
  }

  return (
    <FormDialog title={old ? "Edit the webhook" : "New webhook"} submit={old ? "Save" : "Add"} onSubmit={save}>
      <TextField
        name="url"
        label="URL"
        placeholder="https://app.example.com/hooks/keyward"
        hint="A public HTTPS URL. Redirects are not followed."
        initial={old?.url}
      />
      {rows.map((event, index) => (
        <SelectField key={index} name="events" label={`Event ${index + 1}`} options={options} initial={event} />
      ))}
      <div>
        <Button look="small" icon="plus" onClick={() => setRows([...rows, ""])}>
          Add an event
        </Button>
      </div>
    </FormDialog>
  );
}

export function askToRotate(id: string): void {
  async function rotate(values: Values) {
    const body = { graceSeconds: values.number("graceSeconds") };
    showSecret(await api("POST /api/admin/webhooks/{id}/secret", { id, body }));
  }
  openDialog(
    <FormDialog title="Rotate the secret?" submit="Rotate" onSubmit={rotate}>
      <SelectField
        name="graceSeconds"
        label="Sign with the old secret too"
        hint="That gives you time to put the new one in the receiver."
        options={GRACE_PERIODS}
      />
    </FormDialog>,
  );
}
