import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;

/** Prints as many free loopback ports as its argument asks for. */
public class FreePorts {
  public static void main(String[] args) throws Exception {
    // All stay open until the end, so that no port is given twice.
    List<ServerSocket> sockets = new ArrayList<>();
    for (int i = 0; i < Integer.parseInt(args[0]); i++) {
      sockets.add(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    }
    System.out.println(String.join(" ", sockets.stream().map(s -> "" + s.getLocalPort()).toList()));
  }
}
