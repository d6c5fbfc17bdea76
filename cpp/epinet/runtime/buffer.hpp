// A growable array of plain values, for where std::vector costs too much: it does not initialise,
// grows in place (so the peak is the size, not three times it), starts on a cache line, and ends in
// slack that vector code may read and write.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "epinet/platform/system.hpp"
#include "epinet/runtime/memory.hpp"

namespace epinet {

template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    using value_type = T;
    static constexpr std::size_t slack = 16;

    Buffer() = default;
    explicit Buffer(std::size_t size) { resize(size); }
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        Buffer(std::move(other)).swap(*this);
        return *this;
    }
    ~Buffer() { std::free(block_); }

    // Large blocks come zeroed from the system, so pages that are never touched cost nothing.
    static Buffer zeros(std::size_t size) {
        Buffer buffer;
        buffer.adopt(std::calloc(bytes_for(size), 1), size);
        buffer.size_ = size;
        return buffer;
    }

    void reserve(std::size_t capacity) {
        if (capacity > capacity_) [[unlikely]] {
            reallocate(std::max(capacity, capacity_ + capacity_ / 2));
        }
    }
    void resize(std::size_t size) {
        reserve(size);
        size_ = size;
    }
    void push_back(const T& value) {
        reserve(size_ + 1);
        data_[size_++] = value;
    }
    // Returns where the new values go.
    T* extend(std::size_t count) {
        resize(size_ + count);
        return end() - count;
    }
    void append(std::span<const T> values) { std::ranges::copy(values, extend(values.size())); }
    void clear() { size_ = 0; }
    void shrink_to_fit() { reallocate(size_); }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    [[nodiscard]] T* data() { return data_; }
    [[nodiscard]] const T* data() const { return data_; }
    [[nodiscard]] T* begin() { return data_; }
    [[nodiscard]] const T* begin() const { return data_; }
    [[nodiscard]] T* end() { return data_ + size_; }
    [[nodiscard]] const T* end() const { return data_ + size_; }
    T& operator[](std::size_t i) { return data_[i]; }
    const T& operator[](std::size_t i) const { return data_[i]; }

private:
    static constexpr std::size_t line_bytes = 64;
    static std::size_t bytes_for(std::size_t capacity) {
        return (capacity + slack) * sizeof(T) + line_bytes;
    }

    void swap(Buffer& other) noexcept {
        std::swap(block_, other.block_);
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

    [[gnu::noinline]] void reallocate(std::size_t capacity) {
        require_memory(static_cast<double>(capacity) * sizeof(T), "this job");
        const std::ptrdiff_t old_lead = reinterpret_cast<char*>(data_) - block_;
        adopt(std::realloc(block_, bytes_for(capacity)), capacity);
        if (const char* moved = block_ + old_lead; moved != reinterpret_cast<char*>(data_)) {
            std::memmove(static_cast<void*>(data_), moved, size_ * sizeof(T));
        }
    }

    void adopt(void* block, std::size_t capacity) {
        if (block == nullptr) {
            throw std::bad_alloc();
        }
        block_ = static_cast<char*>(block);
        data_ =
            reinterpret_cast<T*>(block_ + -reinterpret_cast<std::uintptr_t>(block) % line_bytes);
        capacity_ = capacity;
        platform::prefer_huge_pages(block, bytes_for(capacity));
    }

    char* block_ = nullptr;
    T* data_ = nullptr;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
};

}  // namespace epinet
