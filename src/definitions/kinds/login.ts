import { z } from "zod";
import { fields, filledText, listOf, name, textWithout } from "../base/values.ts";
/** What is sent there cannot be read on the way. */
export function isProtectedUrl({ protocol, hostname }: URL): boolean {
  return protocol === "https:" || (protocol === "http:" && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname));
}

const issuer = textWithout((value) => {
  const url = URL.parse(value);
  if (!url || url.search || url.hash || url.username) return "is not a URL such as https://id.example.com";
  if (url.pathname.includes("/.well-known/"))
    return "is the address of a document; leave out /.well-known and what follows";
  return isProtectedUrl(url) ? undefined : "needs https; only on loopback may it be http";
});

export const oidcSchema = fields({
  issuer,
  clientId: filledText,
  clientSecretFile: filledText.describe("Read at each login; relative to systemd's credentials folder."),
  groups: z
    .record(z.string().min(1), name)
    .describe("A group's members get that user's profile. Of several groups, the first here counts."),
  groupsClaim: filledText.optional().describe("The claim that lists a person's groups; the default is groups."),
  nameClaim: filledText
    .optional()
    .describe("The claim that names a person; the default is preferred_username, else email, else sub."),
  scopes: listOf(filledText, 20)
    .optional()
    .describe("Besides openid; the default is those of profile, email and groups that the provider offers."),
});

export type Oidc = z.output<typeof oidcSchema>;
