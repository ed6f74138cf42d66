//go:build linux

package tests

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// slurmConfig takes a folder, the host's name and address, and two ports. The
// node claims room for two jobs of the recipe, whatever the machine has.
const slurmConfig = `ClusterName=test
SlurmctldHost=%[2]s(%[3]s)
SlurmctldPort=%[4]d
SlurmdPort=%[5]d
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=%[1]s/munge.socket
SlurmUser=root
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=%[2]s NodeAddr=%[3]s CPUs=4 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
`

// startSlurm runs a cluster of one node until the test ends, with a key, a
// socket and ports of its own. SLURM_CONF leads Slurm's commands to it.
func startSlurm(t *testing.T) {
	t.Helper()
	for _, program := range []string{"mungekey", "munged", "slurmctld", "slurmd", "sbatch"} {
		testkit.Need(t, program)
	}
	if os.Getuid() != 0 {
		t.Skip("slurmd needs root")
	}
	host, address := loopbackHost(t)
	sh := newShell(t)
	ports := freePorts(t, address, 2)
	sh.write("slurm.conf", fmt.Appendf(nil, slurmConfig, sh.dir, host, address, ports[0], ports[1]))
	t.Setenv("SLURM_CONF", sh.path("slurm.conf"))
	sh.run("mkdir state spool && mungekey --create --keyfile munge.key")
	// Without --force, munged refuses a socket in a folder that only we can enter.
	startDaemon(t, sh, `munged --foreground --force --socket "$PWD/munge.socket" --key-file munge.key --pid-file munged.pid --seed-file munge.seed`)
	awaitScript(t, sh, "test -S munge.socket")
	startDaemon(t, sh, "slurmctld -D")
	startDaemon(t, sh, "slurmd -D")
	awaitScript(t, sh, `test "$(sinfo --noheader --format %T)" = idle`)
}

// loopbackHost returns the host's name and address. Slurm's daemons listen on
// that address, so it must be one that no other machine can reach.
func loopbackHost(t *testing.T) (name, address string) {
	t.Helper()
	name, err := os.Hostname()
	if err != nil {
		t.Fatal(err)
	}
	addresses, err := net.DefaultResolver.LookupIP(t.Context(), "ip4", name)
	if err != nil || len(addresses) != 1 || !addresses[0].IsLoopback() {
		t.Skipf("%s does not resolve to one loopback address: %v, %v", name, addresses, err)
	}
	name, _, _ = strings.Cut(name, ".")
	return name, addresses[0].String()
}

func freePorts(t *testing.T, address string, count int) (ports []int) {
	t.Helper()
	for range count {
		listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp4", address+":0")
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = listener.Close() }() // Until then, the next one cannot get its port.
		bound, _ := listener.Addr().(*net.TCPAddr)
		ports = append(ports, bound.Port)
	}
	return ports
}

// startDaemon runs a program until the test ends, and shows its log on failure.
func startDaemon(t *testing.T, sh shell, command string) {
	t.Helper()
	log := strings.Fields(command)[0] + ".log"
	cmd := sh.command("exec " + command + " >" + log + " 2>&1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 20 * time.Second
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = cmd.Wait() // It ends by our signal.
		if t.Failed() {
			t.Logf("%s:\n%s", log, sh.read(log))
		}
	})
}

// awaitScript runs a script until it succeeds.
func awaitScript(t *testing.T, sh shell, script string) {
	t.Helper()
	deadline := time.Now().Add(3 * time.Minute)
	for sh.try(script).status != 0 {
		if time.Now().After(deadline) {
			t.Fatalf("still fails: %s", script)
		}
		time.Sleep(time.Second / 2)
	}
}

var sbatchScript = regexp.MustCompile("(?ms)^```bash\n(#!/bin/bash\n# (\\w+\\.sbatch).*?)^```")

// runSlurmRecipe submits the manual's scripts with the given arguments, waits
// for all jobs, and returns what they printed. Before each run of oasisshrink,
// the script fault runs with the same arguments and the real program in $real.
func runSlurmRecipe(t *testing.T, sh shell, arguments, fault string) string {
	t.Helper()
	page := projectFile(t, "docs/sharding.md")
	for _, script := range sbatchScript.FindAllStringSubmatch(page, -1) {
		sh.write(script[2], []byte(script[1]))
	}
	sh.run("mkdir -p faulty")
	sh.write("faulty/oasisshrink", fmt.Appendf(nil, "#!/bin/bash\nreal=%q\necho $SLURM_ARRAY_TASK_ID >> tasks.log\n%s\nexec \"$real\" \"$@\"\n",
		filepath.Join(binaries(t), "oasisshrink"), fault))
	sh.run(`chmod +x faulty/oasisshrink && PATH=$PWD/faulty:$PATH sbatch shrink.sbatch ` + arguments)
	awaitScript(t, sh, `jobs=$(squeue --noheader); test -z "$jobs"`)
	return sh.run("cat slurm-*.out").stdout
}

func wantSlurmTasks(t *testing.T, sh shell, want string) {
	t.Helper()
	if got := sh.run("sort tasks.log | xargs").stdout; got != want+"\n" {
		t.Errorf("tasks run: %swant %s", got, want)
	}
}

func TestSlurmRecipe(t *testing.T) {
	testkit.Long(t)
	startSlurm(t)
	t.Run("a killed task is run again", func(t *testing.T) {
		sh := withSample(t)
		log := runSlurmRecipe(t, sh, "chip.gds 'our chip.oas' 4", `if [[ $SLURM_ARRAY_TASK_ID = 3 ]] && mkdir once; then kill -KILL $$; fi`)
		wantSlurmTasks(t, sh, "1 2 3 3 4")
		if verified := strings.Count(log, "verified: same shapes; this is shard"); verified != 4 || !strings.Contains(log, "are equal") {
			t.Fatalf("%d shards are verified:\n%s", verified, log)
		}
		sh.run("test ! -e 'our chip.oas.work'")
		testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("our chip.oas"))
	})
	t.Run("it gives up, and resumes", func(t *testing.T) {
		sh := withSample(t)
		log := runSlurmRecipe(t, sh, "chip.gds small.oas 2", `if [[ $SLURM_ARRAY_TASK_ID = 2 ]]; then exit 2; fi`)
		if !strings.Contains(log, "these shards still fail: 2\n") {
			t.Fatal(log)
		}
		sh.run("test ! -e small.oas")
		runSlurmRecipe(t, sh, "chip.gds small.oas 2 1", "")
		wantSlurmTasks(t, sh, "1 2 2 2 2")
		sh.run("oasiscmp chip.gds small.oas")
	})
	t.Run("a wrong part gives no result", func(t *testing.T) {
		sh := withSample(t)
		log := runSlurmRecipe(t, sh, "chip.gds small.oas 2", `if [[ $SLURM_ARRAY_TASK_ID = 2 ]]; then exec oasisread --layers 1 "${@:3}"; fi`)
		if !strings.Contains(log, "differ") {
			t.Fatal(log)
		}
		sh.run("test ! -e small.oas")
	})
}
