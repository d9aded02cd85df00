import { type CanActivate, type ExecutionContext, SetMetadata, type Type } from '@nestjs/common';
import { MODULE_METADATA } from '@nestjs/common/constants.js';
import type { ServiceName } from '#lib/contracts';
import type { Platform } from '../platform.js';

const READS_NO_TABLES = 'fairtape:reads-no-tables';

/** For a route or controller that only talks to the writer, and so need not wait for the tables. */
export const ReadsNoTables = () => SetMetadata(READS_NO_TABLES, true);

function controllersIn(module: Type): Type[] {
  const listed = (key: string): Type[] => (Reflect.getMetadata(key, module) as Type[] | undefined) ?? [];
  return [...listed(MODULE_METADATA.CONTROLLERS), ...listed(MODULE_METADATA.IMPORTS).flatMap(controllersIn)];
}

/** Holds a request until its service's tables have all that was journalled before it: whoever was answered reads their own write. */
export class ReadOwnWrites implements CanActivate {
  private readonly services: Map<Type, ServiceName>;

  constructor(
    private readonly platform: Platform,
    modules: Map<ServiceName, Type>,
  ) {
    this.services = new Map(
      [...modules].flatMap(([service, module]) =>
        controllersIn(module).map((one) => [one, service] as const),
      ),
    );
  }

  canActivate(context: ExecutionContext): true | Promise<true> {
    const service = this.services.get(context.getClass());
    const isExempt = [context.getClass(), context.getHandler()].some((one) =>
      Reflect.hasMetadata(READS_NO_TABLES, one),
    );
    return !service || isExempt || this.platform.tablesCaughtUp(service).then(() => true);
  }
}
