import { afterAll, beforeAll } from "vitest";
import { CELL, plate } from "./programs";
import { Server } from "./server";

export const MARKUP = `<img src=x>&"'`;

/**
 * A server for the calling file with jobs 1 to 12, whose bore grows by 0.006 a part. Lot B is the last four, and the last
 * three of those are out.
 */
export function useDriftingLots(): Server {
  const server = new Server({ cell: CELL });
  beforeAll(async () => {
    await server.start();
    await server.upload("plate", plate());
    for (let part = 0; part < 12; part++) {
      const simulate = { feature: { BORE: { size: 0.006 * part, lobes: 3, form: 0.01 } } };
      await server.measure("plate", {
        serial: part === 0 ? MARKUP : `SN-${part + 1}`,
        lot: part < 8 ? "A" : "B",
        simulate,
      });
    }
  });
  afterAll(() => server.dispose());

  return server;
}
