// Loaded into a service: while the file FAULT_FILE exists, rules fail halfway through their work on one product each.
import { existsSync } from 'node:fs';
import { Engine } from '../../dist/apps/matching/src/domain/engine.js';
import { PricingMachine } from '../../dist/apps/pricing/src/domain/pricing-machine.js';

function failAfter({ prototype }, method, isCulprit) {
  const sound = prototype[method];
  prototype[method] = function (input, ...rest) {
    const result = sound.call(this, input, ...rest);
    if (isCulprit(input) && existsSync(process.env.FAULT_FILE)) throw new Error('a planted fault');
    return result;
  };
}

failAfter(PricingMachine, 'react', ({ type, product }) => type === 'TradeExecuted' && product === 'FSMI');
failAfter(Engine, 'decide', ({ orderId }) => orderId === 'poison');
