import {
  applyDecorators,
  type CanActivate,
  createParamDecorator,
  type ExecutionContext,
  Injectable,
  SetMetadata,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBearerAuth, ApiExtension, ApiSecurity } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { present } from '#lib/values';
import { Problem } from '../http/problem.js';
import { type Caller, type Role, ROLES } from './roles.js';

export { type Caller, type Role, ROLES };

declare module 'fastify' {
  interface FastifyRequest {
    caller: Caller | undefined;
  }
  interface FastifyContextConfig {
    admitsStrangers?: true;
  }
}

export const EVERYONE = ROLES;
export const STAFF = ['analyst', 'supervisor', 'operator'] as const;

const ALLOWED = 'fairtape:roles';

/** The roles that may call a route. A `/v1` route without it is closed to all. */
export const Allow = (...roles: Role[]) =>
  applyDecorators(SetMetadata(ALLOWED, roles), ApiBearerAuth(), ApiExtension('x-roles', roles));

/** Lets a request with no token through too. The handler gets `request.caller`, or none, and decides itself. */
export const AdmitStrangers = () => applyDecorators(RouteConfig({ admitsStrangers: true }), ApiSecurity({}));

/** Gives a handler its `Caller`. */
export const Authenticated = createParamDecorator((_data, context) =>
  present(context.switchToHttp().getRequest<FastifyRequest>().caller, 'a caller'),
);

/** The member whose business a caller may see: its own for a member, else the one asked for, if any. */
export function memberScope(caller: Caller, asked?: string): string | undefined {
  if (caller.role !== 'member') return asked;
  if (asked === undefined || asked === caller.member) return caller.member;
  throw new Problem(403, 'not-your-business', 'A member can see only its own business.');
}

/** For routes that only members may call. */
export const ownMember = (caller: Caller): string => present(memberScope(caller), 'a member');

@Injectable()
export class RoleGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext): boolean {
    const { caller, routeOptions } = context.switchToHttp().getRequest<FastifyRequest>();
    if (!routeOptions.url?.startsWith('/v1')) return true;
    const allowed = this.reflector.get<Role[] | undefined>(ALLOWED, context.getHandler()) ?? [];
    if (caller ? allowed.includes(caller.role) : routeOptions.config.admitsStrangers) return true;
    throw new Problem(403, 'wrong-role', `This route is for these roles: ${allowed.join(', ') || 'none'}.`);
  }
}
