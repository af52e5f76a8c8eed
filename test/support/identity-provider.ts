import { createSign, generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";
import { atEnd, folder } from "./files.ts";

export const newKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
const SECRET = "a secret: with + signs & more";
const LOGIN_PAGE = '<form method="post"><input name="account" aria-label="Account"><button>Sign in</button></form>';

/** `oidc-provider` on loopback, with a login page that asks for no password. */
export class IdentityProvider {
  /** The claims of each subject. */
  people = {};
  /** Changes each ID token on its way out: `claims` are laid over its own, and it is signed with `key`, or is not signed. */
  forgery = undefined;
  key = newKey();
  server = createServer((request, response) => this.serve(request, response));

  static async start(origin, options = {}) {
    const self = new IdentityProvider();
    await new Promise((resolve) => self.server.listen(0, "127.0.0.1", resolve));
    atEnd(() => self.stop());
    self.issuer = `http://127.0.0.1:${self.server.address().port}`;
    self.provider = new Provider(self.issuer, {
      clients: [{ client_id: "jobnet", client_secret: SECRET, redirect_uris: [`${origin}/login/oidc/callback`] }],
      jwks: { keys: [{ ...self.key.export({ format: "jwk" }), kid: "one" }] },
      cookies: { keys: ["for the provider's cookies"] },
      claims: { profile: ["preferred_username"], email: ["email"], groups: ["groups"] },
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...self.people[sub] }) }),
      ...options,
    });
    self.provider.use(async (context, next) => {
      await next();
      if (self.forgery && context.body?.id_token) context.body.id_token = self.forge(context.body.id_token);
    });
    self.handle = self.provider.callback();
    return self;
  }

  /** The settings that make jobnet use it. */
  settings(groups, more = {}) {
    const clientSecretFile = join(folder({ secret: `${SECRET}\r\n` }), "secret");
    return {
      kind: "settings",
      login: { oidc: { issuer: this.issuer, clientId: "jobnet", clientSecretFile, groups, ...more } },
    };
  }

  async serve(request, response) {
    if (!request.url.startsWith("/interaction/")) return this.handle(request, response);
    if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(LOGIN_PAGE);
    const accountId = new URLSearchParams(await text(request)).get("account");
    const grant = new this.provider.Grant({ accountId, clientId: "jobnet" });
    grant.addOIDCScope((await this.provider.interactionDetails(request, response)).params.scope);
    await this.provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }

  forge(token) {
    const { claims, key = this.key, unsigned } = this.forgery;
    const [header, payload] = token.split(".", 2).map((part) => JSON.parse(Buffer.from(part, "base64url")));
    const body = [unsigned ? { alg: "none" } : header, { ...payload, ...claims }]
      .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
      .join(".");
    return `${body}.${unsigned ? "" : createSign("RSA-SHA256").update(body).sign(key, "base64url")}`;
  }

  stop() {
    this.server.closeAllConnections();
    this.server.close();
  }
}
