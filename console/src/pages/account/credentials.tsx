import { api, readAll } from "../../api/request.ts";
import { useLoad } from "../../state/load.ts";
import { Button } from "../../ui/button.tsx";
import { TextField } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/form.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Page } from "../../ui/page.tsx";
import { SecretField, StoredKeys } from "./stored-keys.tsx";

const OFFERED = new Map([["1password", "1Password"]]);

function save(provider: string, key: string) {
  return api("PUT /api/auth/me/credentials/{provider}", { provider, body: { key } });
}

export function Credentials() {
  const keys = useLoad(() => readAll("GET /api/auth/me/credentials"));
  const add = () =>
    openDialog(
      <FormDialog
        title="Add a credential"
        submit="Save"
        done="The secret is saved"
        onSubmit={(values) => save(values.text("provider"), values.text("key"))}
      >
        <TextField name="provider" label="Service" hint="Letters, digits and hyphens, such as npm." />
        <SecretField />
      </FormDialog>,
    );
  return (
    <Page
      title="Stored credentials"
      lead="Your secrets for other services. They are used only for your own work sessions, and by agents that act for you."
      actions={
        <Button look="primary" icon="plus" onClick={add}>
          Add a credential
        </Button>
      }
    >
      <div class="card">
        <StoredKeys
          keys={keys}
          offered={OFFERED}
          save={save}
          remove={(provider) => api("DELETE /api/auth/me/credentials/{provider}", { provider })}
        />
      </div>
    </Page>
  );
}
