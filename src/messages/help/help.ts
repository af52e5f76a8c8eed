/**
 * What is said about a message beyond its English text. The German text has the same placeholders as the English one,
 * and two that touch there touch here too, as nothing tells where the first one's value ends.
 */
export interface Help {
  readonly en: readonly [explanation: string, remedy: string];
  readonly de: readonly [text: string, explanation: string, remedy: string];
}

export const NOTHING = "Nothing needs doing.";
export const NICHTS = "Es ist nichts zu tun.";
