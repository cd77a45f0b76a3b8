// The conformance suite's task scenarios call tools of its own. This proxy turns two of them into
// calls of the hub's tools, and passes every answer back as it is.

import { once } from "node:events";
import { createServer, request } from "node:http";
import { json } from "node:stream/consumers";

/** Each gives the call to make instead, and may give something to do once that is answered. */
const STAND_INS = {
  greet: async () => [{ name: "get_all_status", arguments: {} }],

  async slow_compute(hub, { seconds }) {
    const { task_id } = await hub.tool(null, "send_task", { alias: "slow", task: "compute" });
    const reply = { alias: "hub", from_session: "slow", in_reply_to: task_id, text: "computed" };
    const finish = () => hub.tool(null, "send_reply", reply);
    const wait = { name: "wait_task", arguments: { task_id } };
    if (seconds === 0) await finish();
    // The suite cancels its long ones.
    return [wait, seconds > 0 && seconds < 60 ? () => setTimeout(finish, seconds * 1000) : null];
  },
};

/** Returns the proxy's `url`, and `close`. */
export async function startStandIns(hub) {
  const server = createServer(async (incoming, outgoing) => {
    const message = await json(incoming);
    const headers = { ...incoming.headers };
    delete headers["content-length"];
    const { name, arguments: given } = message.params ?? {};
    const [call, afterwards] = (await STAND_INS[name]?.(hub, given)) ?? [];
    if (call) {
      Object.assign(message.params, call);
      if (headers["mcp-name"] === name) headers["mcp-name"] = call.name;
    }
    const passed = request(`${hub.url}/mcp`, { method: "POST", headers }, (answer) => {
      answer.on("end", () => afterwards?.());
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    passed.end(JSON.stringify(message));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}
