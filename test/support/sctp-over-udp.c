/* Preloaded into srsepc and srsenb where the kernel has no SCTP: carries S1 as UDP datagrams on loopback. */
#define _GNU_SOURCE
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Each program has one association. */
static struct sockaddr_in peer;

int socket(int domain, int type, int protocol) {
  if (protocol == IPPROTO_SCTP) return syscall(SYS_socket, domain, SOCK_DGRAM, 0);
  return syscall(SYS_socket, domain, type, protocol);
}

int setsockopt(int fd, int level, int name, const void *value, socklen_t size) {
  return level == IPPROTO_SCTP ? 0 : syscall(SYS_setsockopt, fd, level, name, value, size);
}

int getsockopt(int fd, int level, int name, void *value, socklen_t *size) {
  if (level != IPPROTO_SCTP) return syscall(SYS_getsockopt, fd, level, name, value, size);
  memset(value, 0, *size);
  return 0;
}

int listen(int fd, int backlog) {
  int type = 0;
  socklen_t size = sizeof type;
  getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size);
  return type == SOCK_DGRAM ? 0 : syscall(SYS_listen, fd, backlog);
}

int sctp_recvmsg(int fd, void *message, size_t size, struct sockaddr *from, socklen_t *from_size,
                 struct sctp_sndrcvinfo *info, int *flags) {
  int received = recvfrom(fd, message, size, 0, from, from_size);
  if (received >= 0) memcpy(&peer, from, sizeof peer);
  memset(info, 0, sizeof *info);
  *flags = 0;
  return received;
}

int sctp_send(int fd, const void *message, size_t size, const struct sctp_sndrcvinfo *info, int flags) {
  return sendto(fd, message, size, flags, (struct sockaddr *)&peer, sizeof peer);
}

int sctp_sendmsg(int fd, const void *message, size_t size, struct sockaddr *to, socklen_t to_size, uint32_t protocol,
                 uint32_t flags, uint16_t stream, uint32_t lifetime, uint32_t context) {
  return sendto(fd, message, size, 0, to, to_size);
}
