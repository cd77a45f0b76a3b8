// Posts a file and prints the answer. Usage: node post.mjs fetch|http URL TOKEN FILE

import { once } from "node:events";
import { createReadStream, readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";

const [client, url, token, file] = process.argv.slice(2);
const options = { method: "POST", headers: { Authorization: `Bearer ${token}` } };

if (client === "fetch") {
  const answer = await fetch(url, { ...options, body: readFileSync(file) });
  console.log(await answer.text());
} else {
  const [answer] = await once(createReadStream(file).pipe(request(url, options)), "response");
  console.log(await text(answer));
}
