import { randomBytes } from "node:crypto";
import * as openid from "openid-client";
import type { Oidc } from "../../definitions/kinds/login.ts";
import { isProtectedUrl } from "../../definitions/kinds/login.ts";
import { message } from "../../messages/message.ts";
import type { RefusalKind } from "../../messages/refusal.ts";
import { Refusal } from "../../messages/refusal.ts";
import { cite, errorText, shorten } from "../../messages/wording.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { readCredential } from "../../store/home/vault.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { MINUTE_MS } from "../../time/duration.ts";
import type { Claims } from "./admit-person.ts";
import { admitPerson } from "./admit-person.ts";

/* The code flow of OpenID Connect. The provider says who a person is; the settings say what they may do. */

const PROVIDER_TIMEOUT_SECONDS = 10;
const METADATA_HOLDS_MS = MINUTE_MS;
const LOGIN_HOLDS_MS = 10 * MINUTE_MS;
const USUAL_SCOPES = ["profile", "email", "groups"];

/** What a browser keeps from the beginning of its login until the provider sends it back. */
export interface PendingLogin {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly redirectUri: string;
  readonly untilMs: number;
}

function refusal(kind: RefusalKind, reason: string): Refusal {
  return new Refusal(kind, message("singleSignOnRefused", { reason }));
}

/** The library says what was wrong in the error's cause, or in the provider's own words. */
function reasonOf(error: unknown): string {
  if (error instanceof openid.AuthorizationResponseError || error instanceof openid.ResponseBodyError)
    return `the provider says ${cite([error.error, error.error_description].filter(Boolean).join(": "))}`;
  return shorten(errorText(error instanceof Error && error.cause instanceof Error ? error.cause : error), 300);
}

export class SingleSignOn {
  /** Signs what browsers keep. A restart ends the logins that are under way. */
  readonly key = randomBytes(32).toString("hex");
  private metadata: { issuer: string; atMs: number; answer: Promise<openid.ServerMetadata> } | undefined;
  /** The states that have let someone in, for as long as they would hold. */
  private readonly spent = new Map<string, number>();

  constructor(private readonly monitor: Monitor) {}

  get isOffered(): boolean {
    return readSettings(this.monitor.store).login?.oidc !== undefined;
  }

  /** Returns where to send the browser. */
  async begin(redirectUri: string): Promise<{ url: URL; pending: PendingLogin }> {
    const oidc = this.settings();
    const client = await this.client(oidc);
    const offered = client.serverMetadata().scopes_supported ?? ["profile", "email"];
    const pending = {
      state: openid.randomState(),
      nonce: openid.randomNonce(),
      verifier: openid.randomPKCECodeVerifier(),
      redirectUri,
      untilMs: this.monitor.clock.now() + LOGIN_HOLDS_MS,
    };
    const url = openid.buildAuthorizationUrl(client, {
      redirect_uri: redirectUri,
      scope: [...new Set(["openid", ...(oidc.scopes ?? USUAL_SCOPES.filter((one) => offered.includes(one)))])].join(
        " ",
      ),
      state: pending.state,
      nonce: pending.nonce,
      code_challenge: await openid.calculatePKCECodeChallenge(pending.verifier),
      code_challenge_method: "S256",
    });
    return { url, pending };
  }

  /** `query` is what the provider has sent the browser back with. Returns the session's token. */
  async finish(pending: PendingLogin | undefined, query: string, address: string): Promise<string> {
    const oidc = this.settings();
    const nowMs = this.monitor.clock.now();
    for (const [state, untilMs] of this.spent) if (untilMs < nowMs) this.spent.delete(state);
    if (!pending || pending.untilMs < nowMs || this.spent.has(pending.state))
      throw refusal("unauthenticated", "this browser has no login under way, or it is too old; begin again");
    try {
      const claims = await this.claimsOf(oidc, pending, query);
      if (this.spent.has(pending.state)) throw refusal("unauthenticated", "this login has been used");
      this.spent.set(pending.state, pending.untilMs);
      return admitPerson(this.monitor, oidc, claims, address);
    } catch (error) {
      const refused = error instanceof Refusal ? error : refusal("unauthenticated", reasonOf(error));
      this.monitor.transact(
        "-",
        (work) => work.log({ code: refused.code, text: `${refused.message} (from ${address})` }),
        "aside",
      );
      throw refused;
    }
  }

  private async claimsOf(oidc: Oidc, pending: PendingLogin, query: string): Promise<Claims> {
    const client = await this.client(oidc);
    const tokens = await openid.authorizationCodeGrant(client, new URL(pending.redirectUri + query), {
      expectedState: pending.state,
      expectedNonce: pending.nonce,
      pkceCodeVerifier: pending.verifier,
    });
    const claims = tokens.claims();
    if (!claims) throw new Error("the provider has sent no ID token");
    const isComplete = [oidc.groupsClaim ?? "groups", oidc.nameClaim ?? "preferred_username"].every(
      (key) => key in claims,
    );
    const more =
      !isComplete && client.serverMetadata().userinfo_endpoint
        ? await openid.fetchUserInfo(client, tokens.access_token, claims.sub)
        : {};
    return { ...more, ...claims };
  }

  private settings(): Oidc {
    const { oidc } = readSettings(this.monitor.store).login ?? {};
    if (!oidc) throw refusal("not-found", "it is not set up; an administrator adds login to the settings");
    return oidc;
  }

  private async client(oidc: Oidc): Promise<openid.Configuration> {
    try {
      const server = await this.serverOf(oidc);
      const secret = readCredential(oidc.clientSecretFile);
      const methods = server.token_endpoint_auth_methods_supported ?? ["client_secret_basic"];
      const authentication = methods.includes("client_secret_basic")
        ? openid.ClientSecretBasic
        : openid.ClientSecretPost;
      const client = new openid.Configuration(server, oidc.clientId, {}, authentication(secret));
      client.timeout = PROVIDER_TIMEOUT_SECONDS;
      // Without this the library trusts the connection, and leaves the ID token's signature unchecked.
      openid.enableNonRepudiationChecks(client);
      if (oidc.issuer.startsWith("http:")) openid.allowInsecureRequests(client);
      return client;
    } catch (error) {
      throw refusal(
        "unavailable",
        `the provider cannot be asked (${reasonOf(error)}); passwords and tokens still work`,
      );
    }
  }

  /** Strangers can begin logins, so they share one request to the provider. */
  private serverOf({ issuer, clientId }: Oidc): Promise<openid.ServerMetadata> {
    const nowMs = this.monitor.clock.now();
    if (this.metadata?.issuer === issuer && Math.abs(nowMs - this.metadata.atMs) < METADATA_HOLDS_MS)
      return this.metadata.answer;
    const options = {
      timeout: PROVIDER_TIMEOUT_SECONDS,
      execute: issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [],
    };
    const answer = openid.discovery(new URL(issuer), clientId, undefined, undefined, options).then((client) => {
      const server: openid.ServerMetadata = client.serverMetadata();
      const { authorization_endpoint, token_endpoint, userinfo_endpoint, jwks_uri } = server;
      const open = [authorization_endpoint, token_endpoint, userinfo_endpoint, jwks_uri].find(
        (url) => url && !isProtectedUrl(new URL(url)),
      );
      if (open) throw new Error(`it names ${open}, which needs https`);
      return server;
    });
    this.metadata = { issuer, atMs: nowMs, answer };
    answer.catch(() => {
      this.metadata = undefined;
    });
    return answer;
  }
}
