import { z } from 'zod';
import { ApiError } from '../contract/common.js';
import { version } from '../paths.js';
import type { Route } from './route.js';

type Json = Record<string, unknown>;

const FAILURE = { $ref: '#/components/responses/Failure' };

/** OpenAPI 3.1, written from the schemas that check the requests, so that the two cannot drift apart. */
export function openApiDocument(routes: Route[]): Json {
  const paths: Record<string, Json> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Photopeak', version },
    servers: [{ url: '/api' }],
    security: [{ bearer: [] }, { basic: [] }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'A token' },
        basic: { type: 'http', scheme: 'basic', description: 'Any name, with a token as the password' },
      },
      responses: { Failure: { description: 'The cause of a failure', content: jsonContent(ApiError, 'output') } },
    },
  };
}

function operation(route: Route): Json {
  const isOpen = route.role === 'anyone';
  return {
    summary: route.summary,
    description: isOpen ? 'Needs no sign-in.' : `Needs at least the ${route.role} role.`,
    tags: [route.path.split('/')[1]],
    security: isOpen ? [] : undefined,
    parameters: [...parameters(route.params, 'path'), ...parameters(route.query, 'query')],
    requestBody: requestBody(route),
    responses: { ...success(route), default: FAILURE },
  };
}

function parameters(object: z.ZodType | undefined, place: 'path' | 'query'): Json[] {
  if (!object) return [];
  const { properties = {}, required = [] } = jsonSchema(object, 'input');
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: place === 'path' || required.includes(name),
    schema,
  }));
}

function requestBody({ consumes, body }: Route): Json | undefined {
  if (consumes) return { required: true, content: { [consumes]: {} } };
  return body && { required: true, content: jsonContent(body, 'input') };
}

function success({ produces, response }: Route): Json {
  if (produces) return { 200: { description: 'Success', content: { [produces]: {} } } };
  if (response) return { 200: { description: 'Success', content: jsonContent(response, 'output') } };
  return { 204: { description: 'Success' } };
}

function jsonContent(schema: z.ZodType, io: 'input' | 'output'): Json {
  return { 'application/json': { schema: jsonSchema(schema, io) } };
}

/** A field with a default is optional in `input` and always present in `output`. */
function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.JSONSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return rest;
}
