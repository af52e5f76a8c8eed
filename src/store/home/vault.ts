import { isUtf8 } from "node:buffer";
import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import type { Home } from "./home.ts";
import { refuseOwnDatabase } from "./own-files.ts";

const KEY_FILE = "secret.key";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const MAX_CREDENTIAL_BYTES = 65_536;

/** A file that holds one secret. A relative path is one of the service's systemd credentials. */
export function readCredential(path: string): string {
  const folder = process.env.CREDENTIALS_DIRECTORY;
  if (!folder && !path.startsWith("/"))
    throw new Error(`${path} is no absolute path, and systemd has given no credentials`);
  const file = resolve(folder ?? "/", path);
  const facts = statSync(file);
  if (!facts.isFile() || facts.size > MAX_CREDENTIAL_BYTES)
    throw new Error(`${file} is not a plain file of up to 64 KiB`);
  refuseOwnDatabase(facts);
  const bytes = readFileSync(file);
  // A key's own line ends stay as they are.
  const decoded = isUtf8(bytes) && !bytes.includes(0) ? { text: bytes.toString() } : decodeText(bytes);
  if ("problem" in decoded || decoded.text.includes("\0")) throw new Error(`${file} does not hold text`);
  return decoded.text.replace(/^\ufeff/, "").replace(/\r?\n$/, "");
}

/** A wrong password can lock an account, so blank lines after it are not sent, nor is an empty one. Its own spaces stay. */
export function readPassword(path: string): string {
  const password = readCredential(path).replace(/[\r\n]\s*$/, "");
  if (password === "") throw new Error(`${path} is empty`);
  return password;
}

/** Encrypts secrets with AES-256-GCM, under a key that is not in the database. The key is made when first needed. */
export class Vault {
  private keys: { cipher: Buffer; nonce: Buffer } | undefined;

  /** A `givenKey` stands for the home's. */
  constructor(
    private readonly home: Home,
    private readonly givenKey?: string,
  ) {}

  /** The nonce is derived from the text, so the same secret seals alike and `apply` can tell that nothing changed. */
  seal(text: string): string {
    const keys = this.load(true);
    const nonce = createHmac("sha256", keys.nonce).update(text).digest().subarray(0, NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", keys.cipher, nonce);
    return Buffer.concat([nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]).toString("base64");
  }

  open(sealed: string): string {
    const bytes = Buffer.from(sealed, "base64");
    const { cipher } = this.load(false);
    try {
      const decipher = createDecipheriv("aes-256-gcm", cipher, bytes.subarray(0, NONCE_BYTES));
      decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new Error(`it was encrypted with another ${KEY_FILE}`);
    }
  }

  private load(mayCreate: boolean): { cipher: Buffer; nonce: Buffer } {
    if (this.keys) return this.keys;
    const folder = process.env.CREDENTIALS_DIRECTORY;
    let secret =
      this.givenKey ??
      (folder && existsSync(resolve(folder, KEY_FILE)) ? readCredential(KEY_FILE) : this.home.read(KEY_FILE));
    if (!secret) {
      if (!mayCreate) throw new Error(`${KEY_FILE} is missing from the home`);
      secret = randomBytes(32).toString("base64url");
      this.home.write(KEY_FILE, secret);
    }
    const derive = (purpose: string): Buffer => Buffer.from(hkdfSync("sha256", secret, "", purpose, 32));
    this.keys = { cipher: derive("jobnet cipher"), nonce: derive("jobnet nonce") };
    return this.keys;
  }
}
