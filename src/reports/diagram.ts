import type { JobState } from "../store/engine/state-names.ts";
import { escapeMarkup } from "./formats.ts";
import type { Edge } from "./job-graph.ts";
import { layOut, type Point } from "./layout.ts";

export interface Graph {
  readonly title: string;
  readonly jobs: readonly { name: string; type: string; state: JobState | null; late: boolean }[];
  readonly edges: readonly Edge[];
}

const NEUTRAL = { fill: "#eef1f5", stroke: "#7c8798" };
const COLOURS: Partial<Record<JobState, typeof NEUTRAL>> = {
  ok: { fill: "#dcf3e3", stroke: "#1f8447" },
  "not-ok": { fill: "#fde0de", stroke: "#c62f28" },
  running: { fill: "#dbeafe", stroke: "#2563cf" },
  held: { fill: "#fdf0cf", stroke: "#a86c00" },
};

const BOX_HEIGHT = 40;
const CHARACTER_WIDTH = 7.9;

type Box = Graph["jobs"][number];
const coloursOf = ({ state }: Box): typeof NEUTRAL => (state && COLOURS[state]) ?? NEUTRAL;
const labelOf = ({ state, type, late }: Box): string => (state?.replace("-", " ") ?? type) + (late ? ", late" : "");
const widthOf = ({ name }: Box): number => Math.max(112, Math.ceil(name.length * CHARACTER_WIDTH) + 20);

/** From one box's right side to the other's left, level at each point on the way. */
function curve(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      const middle = Math.round((x + (last?.x ?? 0)) / 2);
      return last
        ? `C${middle} ${Math.round(last.y)} ${middle} ${Math.round(y)} ${Math.round(x)} ${Math.round(y)}`
        : `M${Math.round(x)} ${Math.round(y)}`;
    })
    .join("");
}

/** Colours are attributes, so the file stands alone and a page's style sheet can still overrule them. */
export async function diagramAsSvg({ title, jobs, edges }: Graph, linkOf?: (job: string) => string): Promise<string> {
  const sizes = jobs.map((job) => ({ width: widthOf(job), height: BOX_HEIGHT }));
  const { width, height, centres, paths } = await layOut({ sizes, edges: edges.map(({ from, to }) => ({ from, to })) });
  const side = (place: number, sign: number): Point => {
    const { x = 0, y = 0 } = centres[place] ?? {};
    return { x: x + (sign * (sizes[place]?.width ?? 0)) / 2, y };
  };
  const lines = edges.map(({ from, to, condition, isRecovery }, index) => {
    const between = paths[index]?.slice(1, -1) ?? [];
    const path = curve([side(from, 1), ...(between.length > 1 ? between : []), side(to, -1)]);
    const hint = isRecovery ? "recovery" : condition;
    return `<path d="${path}"${isRecovery ? ' stroke-dasharray="4 3"' : ""}>${hint ? `<title>${escapeMarkup(hint)}</title>` : ""}</path>`;
  });
  const boxes = jobs.map((job, place) => {
    const { x, y } = side(place, -1);
    const { fill, stroke } = coloursOf(job);
    const box = `<g class="box ${job.state ?? "master"}" transform="translate(${Math.round(x)} ${Math.round(y - BOX_HEIGHT / 2)})">\
<rect width="${widthOf(job)}" height="${BOX_HEIGHT}" rx="6" fill="${fill}" stroke="${stroke}"/>\
<text x="10" y="17" font-family="monospace" font-size="13" font-weight="bold">${escapeMarkup(job.name)}</text>\
<text x="10" y="32" font-size="11">${escapeMarkup(labelOf(job))}</text></g>`;
    return linkOf ? `<a href="${escapeMarkup(linkOf(job.name))}">${box}</a>` : box;
  });
  const [w, h] = [Math.ceil(width), Math.ceil(height)];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${w}" height="${h}" viewBox="0 0 ${w} ${h}" font-family="sans-serif" aria-label="${escapeMarkup(title)}">
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0 8 4 0 8z" fill="${NEUTRAL.stroke}"/></marker>
<g fill="none" stroke="${NEUTRAL.stroke}" marker-end="url(#arrow)">${lines.join("\n")}</g>
${boxes.join("\n")}
</svg>
`;
}

export function diagramAsDot({ title, jobs, edges }: Graph): string {
  const quoted = JSON.stringify;
  const boxes = jobs.map((job) => {
    const { fill, stroke } = coloursOf(job);
    return `  ${quoted(job.name)} [label=${quoted(`${job.name}\n${labelOf(job)}`)}, fillcolor="${fill}", color="${stroke}"];`;
  });
  const lines = edges.map(({ from, to, condition, isRecovery }) => {
    const style = isRecovery ? " [style=dashed]" : condition ? ` [label=${quoted(condition)}]` : "";
    return `  ${quoted(jobs[from]?.name)} -> ${quoted(jobs[to]?.name)}${style};`;
  });
  return [
    `digraph ${quoted(title)} {`,
    "  rankdir=LR;",
    '  node [shape=box, style="rounded,filled"];',
    ...boxes,
    ...lines,
    "}\n",
  ].join("\n");
}
