import type { Auth } from "./auth.js";
import * as operations from "./generated/operations.js";
import type { DeviceStatus } from "./generated/schema.js";
import type { Proofs } from "./methods.js";

export type Device = operations.DeviceFragment;

/** The signed-in person's mobile and IP devices. Each change needs a recent authentication. */
export class Devices {
  readonly #client: Pick<Auth, "graphql">;

  constructor(client: Pick<Auth, "graphql">) {
    this.#client = client;
  }

  /** Oldest first. */
  async list(): Promise<Device[]> {
    return (await this.#client.graphql(operations.ListDevices)).me.devices;
  }

  /** Returns the device's proof. Its token is shown this once, so keep it in the phone's secure storage. */
  async registerMobile(name: string): Promise<Proofs["device"]> {
    const { device, token } = (await this.#client.graphql(operations.RegisterMobileDevice, { name })).registerMobileDevice;
    return { id: device.id, token };
  }

  /** `network` is an address or a CIDR range. From then on, calls must come from an active IP device. */
  async registerIP(name: string, network: string): Promise<void> {
    await this.#client.graphql(operations.RegisterIPDevice, { name, network });
  }

  async setStatus(id: string, status: DeviceStatus): Promise<void> {
    await this.#client.graphql(operations.SetDeviceStatus, { id, status });
  }

  async remove(id: string): Promise<void> {
    await this.#client.graphql(operations.RemoveDevice, { id });
  }
}
