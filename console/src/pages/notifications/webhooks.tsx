import { api, pagesOf, readAll } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useLoad, usePages } from "../../state/load.ts";
import { redirect } from "../../state/location.ts";
import { AUDIT_ACTIONS } from "../../text/audit-actions.ts";
import { counted, isPast } from "../../text/time.ts";
import { Button } from "../../ui/button.tsx";
import { confirmThen } from "../../ui/form.tsx";
import { Badge, Chips, Facts, Named, Time } from "../../ui/labels.tsx";
import { toast } from "../../ui/overlays.tsx";
import { Card, Empty, Loaded, Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/table.tsx";
import { DeliveryStatus, StatusFilter, useStatusFilter } from "./delivery.tsx";
import { askToRotate, openWebhookForm } from "./webhook-form.tsx";

type Webhook = Schemas["Webhook"];

const LIST = "/console/webhooks";

export function Webhooks() {
  const pages = usePages(pagesOf("GET /api/admin/webhooks"));
  return (
    <Page
      title="Webhooks"
      lead="Keyward posts the audit log's events to these URLs, signed as Standard Webhooks describes."
      actions={
        <Button look="primary" icon="plus" onClick={() => openWebhookForm()}>
          New webhook
        </Button>
      }
    >
      <div class="card">
        <PagedTable
          pages={pages}
          empty={
            <Empty icon="send" title="No webhooks yet">
              Add one, and your platform hears when a work session starts or a user is disabled.
            </Empty>
          }
          columns={{
            Webhook: ({ id, url }) => <Named name={url} href={`${LIST}/${id}`} />,
            Events: ({ events }) => <Chips of={events} />,
            Status: (webhook) => <Status {...webhook} />,
          }}
        />
      </div>
    </Page>
  );
}

function Status({ enabled, failures }: Webhook) {
  if (!enabled || failures === 0) return <Badge>{enabled ? "on" : "off"}</Badge>;
  return <Badge tone="warning">{`${counted(failures, "failure")} in a row`}</Badge>;
}

export function WebhookPage({ parameter: id }: { parameter: string }) {
  // An org has few webhooks, and no route reads only one.
  const all = useLoad(() => readAll("GET /api/admin/webhooks"));
  const webhook = all.data?.find((webhook) => webhook.id === id);
  return (
    <Page title="Webhook" back={[LIST, "Webhooks"]} actions={webhook && <Actions {...webhook} />}>
      <Loaded from={all}>
        {() =>
          webhook ? (
            <>
              <div class="card">
                <Facts
                  of={{
                    URL: <code>{webhook.url}</code>,
                    Events: <Chips of={webhook.events} />,
                    Status: <Status {...webhook} />,
                    "Old secret ends": webhook.oldSecretUntil && !isPast(webhook.oldSecretUntil) && (
                      <Time at={webhook.oldSecretUntil} />
                    ),
                    Added: <Time at={webhook.createdAt} />,
                  }}
                />
              </div>
              <Deliveries webhook={webhook} onRefresh={all.reload} />
            </>
          ) : (
            <div class="card">
              <Empty icon="send" title="There is no such webhook" />
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Actions(webhook: Webhook) {
  const { id, enabled } = webhook;
  const setEnabled = (enabled: boolean) => api("PATCH /api/admin/webhooks/{id}", { id, body: { enabled } });
  const askToTurnOff = () =>
    confirmThen({
      question: "Turn off this webhook?",
      consequence: "What happens while it is off is not sent to it, even once it is on again.",
      verb: "Turn off",
      run: () => setEnabled(false),
    });
  const askToRemove = () =>
    confirmThen({
      question: "Remove this webhook?",
      consequence: "Its secret and its deliveries are deleted, including those that have not been sent.",
      verb: "Remove",
      done: "The webhook is removed",
      run: () => api("DELETE /api/admin/webhooks/{id}", { id }).then(() => redirect(LIST)),
    });
  return (
    <>
      <Button onClick={() => openWebhookForm(webhook)}>Edit</Button>
      <Button onClick={() => askToRotate(id)}>Rotate the secret</Button>
      <Button onClick={enabled ? askToTurnOff : () => setEnabled(true)}>{enabled ? "Turn off" : "Turn on"}</Button>
      <Button look="danger" onClick={askToRemove}>
        Remove
      </Button>
    </>
  );
}

function Deliveries({ webhook: { id, enabled }, onRefresh }: { webhook: Webhook; onRefresh(): void }) {
  const status = useStatusFilter();
  const pages = usePages(pagesOf("GET /api/admin/webhooks/{id}/deliveries", { id, query: { status, limit: 20 } }), [
    status,
  ]);
  function refresh() {
    pages.reload();
    onRefresh();
  }
  async function sendAgain(deliveryId: string) {
    await api("POST /api/admin/webhooks/{id}/deliveries/{deliveryId}/resend", { id, deliveryId });
    toast("It is on its way");
  }
  return (
    <Card
      title="Deliveries"
      actions={
        <>
          <StatusFilter />
          <Button look="quiet square" icon="rotate" label="Refresh" onClick={refresh} />
        </>
      }
    >
      <PagedTable
        pages={pages}
        empty={<Empty icon="send" title={status ? "No delivery has that status" : "Nothing has been sent yet"} />}
        columns={{
          Event: ({ action, messageId }) => (
            <Named name={AUDIT_ACTIONS.get(action) ?? action} detail={`${action} · ${messageId}`} />
          ),
          Status: (delivery) => <DeliveryStatus {...delivery} />,
          Happened: (delivery) => <Time at={delivery.createdAt} />,
          "Next attempt": ({ nextAttemptAt }) =>
            nextAttemptAt && (isPast(nextAttemptAt) ? "Due" : <Time at={nextAttemptAt} />),
        }}
        actions={(delivery) =>
          enabled && (
            <Button look="small quiet" onClick={() => sendAgain(delivery.id)}>
              Send again
            </Button>
          )
        }
      />
    </Card>
  );
}
