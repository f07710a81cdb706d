import type { FastifyRequest } from 'fastify';
import { InvalidInputException } from '../domain/errors.js';

export function parameter(request: FastifyRequest, name: string): string | undefined {
  const value = (request.query as Record<string, string | string[] | undefined>)[name];
  if (Array.isArray(value)) throw new InvalidInputException(`The parameter "${name}" is there twice.`);
  return value;
}

export function header(request: FastifyRequest, name: string): string | undefined {
  return request.headers[name.toLowerCase()]?.toString();
}

export function wholeNumber(text: string | undefined, name: string): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{1,15}$/.test(text)) throw new InvalidInputException(`"${name}" must be a whole number.`);
  return Number(text);
}
