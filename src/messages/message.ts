import { catalogue } from "./catalogue.ts";

type Catalogue = typeof catalogue;
type Placeholders<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | Placeholders<Rest> : never;
type Values<Key extends keyof Catalogue> = [Placeholders<Catalogue[Key]["text"]>] extends [never]
  ? []
  : [Record<Placeholders<Catalogue[Key]["text"]>, string | number>];

export interface Message {
  readonly code: string;
  readonly text: string;
}

/** The catalogue's message with its placeholders filled; the compiler checks that all are given. */
export function message<Key extends keyof Catalogue>(key: Key, ...[values]: Values<Key>): Message {
  const { code, text } = catalogue[key];
  const filling: Record<string, string | number> = values ?? {};
  return { code, text: text.replace(/\{(\w+)\}/g, (_, name: string) => String(filling[name])) };
}
