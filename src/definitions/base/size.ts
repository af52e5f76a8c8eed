const UNITS = ["B", "KB", "MB", "GB", "TB"];
export const SIZE_PATTERN = /^(?!0+(?:\.0*)? ?\D)(\d{1,9}(?:\.\d{1,3})?) ?(?:([KMGT])(?:I?B)?|B)$/i;

/** Each unit is 1,024 of the one before. */
export function sizeBytes(size: string): number {
  const [, count, unit = ""] = SIZE_PATTERN.exec(size) ?? [];
  return Math.ceil(Number(count) * 1024 ** UNITS.indexOf(`${unit.toUpperCase()}B`));
}

export function formatSize(bytes: number): string {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => bytes >= 1024 ** index),
  );
  return `${Number((bytes / 1024 ** power).toFixed(1))}${UNITS[power]}`;
}
