import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;

/** Posts a file COUNT times with Java's default client, which offers `Upgrade: h2c`. */
class Post {
    // Usage: java Post.java URL TOKEN FILE [COUNT]
    public static void main(String[] args) throws Exception {
        var client = HttpClient.newHttpClient();
        var request = HttpRequest.newBuilder(URI.create(args[0]))
                .header("Authorization", "Bearer " + args[1])
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofFile(Path.of(args[2])))
                .build();
        for (int left = args.length > 3 ? Integer.parseInt(args[3]) : 1; left > 0; left--) {
            System.out.println(client.send(request, HttpResponse.BodyHandlers.ofString()).body());
        }
    }
}
