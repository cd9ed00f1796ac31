import type { Schemas } from "../../api/types.ts";
import { useIdentity } from "../../state/identity.ts";
import { providerName } from "../../text/names.ts";
import { Chips } from "../../ui/labels.tsx";

export function ProviderGroups({ of }: { of: Schemas["Team"]["providerGroups"] }) {
  const { providers } = useIdentity();
  return <Chips of={of.map(({ provider, group }) => `${providerName(provider, providers)}: ${group}`)} />;
}
