/** A shorter line of a secret that has several, such as a lone brace, is not worth blanking wherever it occurs. */
const MIN_LINE_LENGTH = 4;
const STAR = 0x2a;

/** The texts to blank for these secrets: each as a whole and line by line, the longest first. */
export function hiddenTexts(secrets: readonly string[]): string[] {
  const lines = secrets.flatMap((secret) =>
    secret.split(/\r?\n/).filter((line) => line.trim().length >= MIN_LINE_LENGTH),
  );
  return [...new Set([...secrets, ...lines])].filter(Boolean).sort((a, b) => b.length - a.length);
}

/** Keeps the length, so that offsets into a sysout stay right. */
export function maskBytes(bytes: Uint8Array, hidden: readonly string[]): Buffer {
  const original = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const masked = Buffer.from(original);
  for (const text of hidden) {
    for (let at = original.indexOf(text); at >= 0; at = original.indexOf(text, at + 1))
      masked.fill(STAR, at, at + Buffer.byteLength(text));
  }
  return masked;
}

export function maskText(text: string, hidden: readonly string[]): string {
  return hidden.length === 0 ? text : maskBytes(Buffer.from(text), hidden).toString();
}

/** How many bytes at the end may be the beginning of a secret whose rest is yet to be written. */
export function unfinishedSecretLength(bytes: Uint8Array, hidden: readonly string[]): number {
  let longest = 0;
  for (const secret of hidden.map((text) => Buffer.from(text))) {
    for (let length = Math.min(secret.length - 1, bytes.length); length > longest; length--) {
      if (secret.subarray(0, length).equals(bytes.subarray(bytes.length - length))) longest = length;
    }
  }
  return longest;
}
