import { graphlib, layout } from "@dagrejs/dagre";
import type { GraphLayout, Shape } from "./layout.ts";

declare const self: Worker;

self.onmessage = ({ data: { sizes, edges } }: MessageEvent<Shape>) => {
  const graph = new graphlib.Graph();
  graph.setGraph({ rankdir: "LR", nodesep: 12, edgesep: 6, ranksep: 44, marginx: 8, marginy: 8 });
  for (const [place, size] of sizes.entries()) graph.setNode(`job ${place}`, { ...size });
  for (const { from, to } of edges) graph.setEdge(`job ${from}`, `job ${to}`, {});
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  self.postMessage({
    width,
    height,
    centres: sizes.map((_, place) => graph.node(`job ${place}`)).map(({ x = 0, y = 0 }) => ({ x, y })),
    paths: edges.map(({ from, to }) => graph.edge(`job ${from}`, `job ${to}`).points ?? []),
  } satisfies GraphLayout);
};
