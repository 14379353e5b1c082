// Runs a grid. Each thread of a kernel with barriers is a fiber, which runs as far as it can before the next
// one starts, so a missing barrier gives a wrong result. Several blocks take turns, and the last starts
// first.

#include <array>
#include <boost/context/fiber.hpp>
#include <cstring>
#include <memory>
#include <optional>

#include "tests/cuda_stand_in/machine.hpp"

namespace stand_in {
namespace {

namespace context = boost::context;

constexpr std::uint32_t warp_size = 32, most_shared_bytes = 48 << 10;

class Block final : public Scheduler {
 public:
  void begin(const KernelLaunch& launch, int device, std::uint32_t number) {
    launch_ = &launch;
    backwards_ = (number + launches_++) % 2 == 1;
    std::memset(shared_.data(), 0xFF, launch.shared_bytes);
    first_ = {machine().memory[device].arena(),
              this,
              shared_.data(),
              launch.shared_bytes,
              (launch.kernel->shared_bytes + 15) / 16 * 16,
              0,
              launch.threads,
              number,
              launch.blocks};
    if (!launch.kernel->cooperative) return;
    while (lanes_.size() < launch.threads) add_lane();
    for (std::uint32_t k = 0; k < launch.threads; ++k) {
      lanes_[k]->thread = first_;
      lanes_[k]->thread.index = k;
      lanes_[k]->state = State::ready;
    }
    running_ = launch.threads;
    at_barrier_ = 0;
  }

  void run_without_fibers() {
    for (std::uint32_t k = 0; k < launch_->threads; ++k) {
      first_.index = backwards_ ? launch_->threads - 1 - k : k;
      run_thread(first_);
    }
  }

  bool is_running() const { return running_ > 0; }

  /// Runs up to the next barrier. Returns false if its threads could only poll.
  bool advance() {
    const std::uint32_t warps = (launch_->threads + warp_size - 1) / warp_size, before = running_;
    for (std::uint32_t k = 0; k < warps; ++k) run_warp((backwards_ ? warps - 1 - k : k) * warp_size);
    const bool released = at_barrier_ == running_;
    if (released) {
      at_barrier_ = 0;
      last_flag_ = std::exchange(flag_, false);
    }
    for (std::uint32_t k = 0; k < launch_->threads; ++k) {
      State& state = lanes_[k]->state;
      if (state == State::paused || (released && state == State::at_barrier)) state = State::ready;
    }
    return released || running_ < before;
  }

  bool barrier(Thread& thread, bool flag) override {
    flag_ = flag_ || flag;
    ++at_barrier_;
    suspend(thread, State::at_barrier);
    return last_flag_;
  }

  const std::uint32_t* exchange(Thread& thread, std::uint32_t mask, std::uint32_t offered) override {
    if ((mask >> thread.index % warp_size & 1U) == 0) fault("a lane is not in its own mask");
    lanes_[thread.index]->mask = mask;
    lanes_[thread.index]->offered = offered;
    suspend(thread, State::exchanging);
    return &exchanged_[std::size_t{thread.index / warp_size} * warp_size];
  }

  void pause(Thread& thread) override { suspend(thread, State::paused); }

  void check_elsewhere(const Thread& /*thread*/, std::uint64_t address, std::uint32_t bytes) override {
    const auto within = [&](const void* begin, std::size_t size) {
      const std::uint64_t offset = address - reinterpret_cast<std::uint64_t>(begin);
      return offset < size && offset + bytes <= size;
    };
    if (within(shared_.data(), launch_->shared_bytes)) return;
    for (const auto& [begin, size] : machine().reachable) {
      if (within(begin, size)) return;
    }
    fault("illegal address: it is the host's, another device's, freed, or beyond its array");
  }

  [[noreturn]] void fault(const char* cause) override {
    throw Violation(std::string(cause) + ", in " + launch_->kernel->name);
  }

 private:
  enum class State : std::uint8_t { ready, paused, at_barrier, exchanging, finished };

  struct Lane {
    Thread thread{};
    State state = State::finished;
    std::uint32_t mask = 0, offered = 0;
    context::fiber own, scheduler;
  };

  void run_thread(Thread& thread) const {
    launch_->kernel->run(thread, reinterpret_cast<std::uint64_t>(launch_->arguments.data()));
  }

  void add_lane() {
    // Stacks of one size would all begin in the same set of the cache.
    const std::size_t stack_bytes = (64 << 10) + 320 * (lanes_.size() % 64);
    Lane& lane = *lanes_.emplace_back(std::make_unique<Lane>());
    lane.own = context::fiber(std::allocator_arg, context::fixedsize_stack(stack_bytes),
                              [this, &lane](context::fiber&& scheduler) -> context::fiber {
                                for (lane.scheduler = std::move(scheduler);;) {
                                  try {
                                    run_thread(lane.thread);
                                  } catch (const Violation& violation) {
                                    violation_ = violation;
                                  }
                                  --running_;
                                  suspend(lane.thread, State::finished);
                                }
                              });
  }

  void suspend(const Thread& thread, State state) {
    Lane& lane = *lanes_[thread.index];
    lane.state = state;
    lane.scheduler = std::move(lane.scheduler).resume();
  }

  void run_warp(std::uint32_t first) {
    const std::uint32_t count = std::min(warp_size, launch_->threads - first);
    for (bool again = true; again;) {
      std::uint32_t exchanging = 0, alive = 0;
      for (std::uint32_t step = 0; step < count; ++step) {
        const std::uint32_t k = backwards_ ? count - 1 - step : step;
        Lane& lane = *lanes_[first + k];
        if (lane.state == State::ready) lane.own = std::move(lane.own).resume();
        if (violation_) throw Violation(*violation_);
        exchanging |= (lane.state == State::exchanging ? 1U : 0U) << k;
        alive |= (lane.state != State::finished ? 1U : 0U) << k;
      }
      again = false;
      for (std::uint32_t k = 0; k < count && exchanging != 0; ++k) {
        Lane& lane = *lanes_[first + k];
        if (lane.state == State::finished) exchanged_[first + k] = 0;
        if (lane.state != State::exchanging || (lane.mask & alive & ~exchanging) != 0) continue;
        exchanged_[first + k] = lane.offered;
        lane.state = State::ready;
        again = true;
      }
    }
  }

  const KernelLaunch* launch_ = nullptr;
  Thread first_{};
  alignas(16) std::array<std::uint8_t, most_shared_bytes> shared_{};
  std::array<std::uint32_t, 1024> exchanged_{};
  std::vector<std::unique_ptr<Lane>> lanes_;
  std::uint32_t running_ = 0, at_barrier_ = 0, launches_ = 0;
  bool backwards_ = false, flag_ = false, last_flag_ = false;
  std::optional<Violation> violation_;
};

}  // namespace

KernelLaunch::KernelLaunch(const void* function, dim3 grid, dim3 block, void** parameters,
                           std::size_t dynamic_shared)
    : kernel(&find_kernel(function)),
      blocks(grid.x),
      threads(block.x),
      shared_bytes((kernel->shared_bytes + 15) / 16 * 16 + dynamic_shared),
      arguments(kernel->parameter_bytes / sizeof(std::max_align_t) + 1) {
  require(grid.y * grid.z * block.y * block.z == 1, "the stand-in's grids and blocks have one dimension");
  require(blocks > 0 && blocks < 1U << 31, "a grid has from 1 to 2³¹ − 1 blocks");
  require(threads > 0 && threads <= kernel->most_threads, "a block keeps within the kernel's launch bounds");
  require(shared_bytes <= most_shared_bytes, "a block has at most 48 KiB of shared memory");
  require(kernel->parameter_bytes <= 4096, "a kernel's parameters take at most 4 KiB");
  for (std::uint32_t k = 0; k < kernel->parameter_count; ++k) {
    const auto [offset, bytes] = kernel->parameters[k];
    std::memcpy(reinterpret_cast<std::byte*>(arguments.data()) + offset, parameters[k], bytes);
  }
}

void KernelLaunch::run(int device) const {
  constexpr int most_idle_turns = 10'000;
  // A fault ends all work, so their fibers are never unwound.
  static auto& resident = *new std::array<Block, 3>;
  ++machine().counts.kernels;
  std::uint32_t left = blocks;
  for (; left > 0 && !kernel->cooperative; resident[0].run_without_fibers())
    resident[0].begin(*this, device, --left);
  for (int idle_turns = 0, running = 1; running > 0;) {
    running = 0;
    for (Block& block : resident) {
      if (!block.is_running() && left > 0) block.begin(*this, device, --left);
      if (!block.is_running()) continue;
      ++running;
      idle_turns = block.advance() ? 0 : idle_turns + 1;
      if (idle_turns > most_idle_turns) block.fault("deadlock");
    }
  }
}

}  // namespace stand_in
