/** Gives the lines that each part of a stream completes. `readline` would also end one at U+2028, which JSON leaves as it is. */
export function lineSplitter(): (part: Uint8Array) => string[] {
  const decoder = new TextDecoder();
  let begun = "";
  return (part) => {
    const lines = decoder.decode(part, { stream: true }).split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? "";
    return lines;
  };
}
