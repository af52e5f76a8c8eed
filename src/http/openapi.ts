import { type JsonSchema, toJsonSchema } from "../definitions/kinds/json-schema.ts";
import type { Operation } from "../operations/base/operation.ts";
import { operations } from "../operations/index.ts";
import { VERSION } from "../operations/system/status.ts";
import { credentials } from "../operations/users/login.ts";
import { issuedSchema } from "../operations/users/tokens.ts";
import { errorBodySchema } from "./errors.ts";
import { API_ROOT, hasBody, LOGIN_PATH, type Method, pathParameters, routeEntries } from "./routes.ts";

const json = (schema: JsonSchema): JsonSchema => ({ "application/json": { schema } });

export function openApiDocument(): JsonSchema {
  const paths: Record<string, JsonSchema> = {
    "/healthz": {
      get: {
        operationId: "health",
        summary: "Whether the monitor works",
        security: [],
        responses: { 200: { description: "It does" }, 503: { description: "It cannot; GET /api/v1/status says why" } },
      },
    },
    "/metrics": {
      get: {
        operationId: "prometheus",
        summary: "Figures for Prometheus",
        responses: { 200: { description: "Prometheus text" } },
      },
    },
    [API_ROOT + LOGIN_PATH]: {
      post: {
        ...describe(
          "logIn",
          { summary: "Get a token for a password", input: credentials, output: issuedSchema },
          "POST",
          LOGIN_PATH,
        ),
        security: [],
      },
    },
  };
  for (const [name, [method, path]] of routeEntries()) {
    const template = API_ROOT + path.replace(/:(\w+)/g, "{$1}");
    paths[template] = { ...paths[template], [method.toLowerCase()]: describe(name, operations[name], method, path) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "jobnet", version: VERSION },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      schemas: { Error: toJsonSchema(errorBodySchema, "output") },
    },
  };
}

function describe(
  name: string,
  { summary, input, output }: Omit<Operation, "run">,
  method: Method,
  path: string,
): JsonSchema {
  const { properties = {}, required = [] } = toJsonSchema(input, "input") as {
    properties?: Record<string, JsonSchema>;
    required?: string[];
  };
  const inPath = pathParameters(path);
  const others = Object.keys(properties).filter((key) => !inPath.includes(key));
  const parameter = (key: string, place: string): JsonSchema => ({
    name: key,
    in: place,
    required: required.includes(key),
    schema: properties[key],
  });
  const body = {
    type: "object",
    properties: Object.fromEntries(others.map((key) => [key, properties[key]])),
    required: others.filter((key) => required.includes(key)),
    additionalProperties: false,
  };
  return {
    operationId: name,
    summary,
    parameters: [
      ...inPath.map((key) => parameter(key, "path")),
      ...(hasBody(method) ? [] : others.map((key) => parameter(key, "query"))),
    ],
    ...(hasBody(method) && { requestBody: { required: body.required.length > 0, content: json(body) } }),
    responses: {
      200: { description: "Done", content: json(toJsonSchema(output, "output")) },
      default: { description: "Refused", content: json({ $ref: "#/components/schemas/Error" }) },
    },
  };
}
